-- The step of the route that `written` means: "Final Inspection" is final-inspection.
create function import_step(route text[], written text) returns text language plpgsql immutable as $$
begin
    if written = any(route) then
        return written;
    end if;
    return coalesce((select min(step) from unnest(route) step
                     where spelling_key(step) = spelling_key(written)
                     having count(*) = 1), written);
end $$;

-- A spreadsheet drops the fraction of a second, so a time without one agrees with any in that second.
create function import_same_time(one timestamptz, other timestamptz) returns boolean language sql stable as $$
    select one = other or (abs(extract(epoch from one - other)) < 1
                           and (one = date_trunc('second', one) or other = date_trunc('second', other)))
$$;

-- Whether an event agrees with all that the row says. A row that says pass was recorded as a fail if its
-- measurements are out of limits.
create function import_agrees(e event, said jsonb) returns boolean language sql stable as $$
    select coalesce((e.kind <> 'step' or e.data->'step' = said->'step')
        and (not said ? 'at' or import_same_time(e.happened_at, (said->>'at')::timestamptz)
             or import_same_time(e.happened_at, (time_readings(said->>'at')).early))
        and (not said ? 'station' or station_is(e.station, said->>'station'))
        and (not said ? 'defect' or e.data->'defect' = said->'defect')
        and (not said ? 'measurements' or e.data->'measurements' = said->'measurements')
        and (not said ? 'result' or e.data->'result' = said->'result'
             or (said ? 'measurements' and e.data->'judged' @> '[{"ok": false}]')), false)
$$;

create function import_is_known(m module, of_kind text, said jsonb) returns boolean language plpgsql stable as $$
begin
    return exists (select from event e where e.module_id = m.id and e.kind = of_kind and import_agrees(e, said));
end $$;

-- Whether a known row could as well be a second, equal event: the module is ready for it again or the row
-- would fail it, and the row has no time, or only a day that does not lie before the last repair.
create function import_may_be_new(m module, route text[], of_kind text, said jsonb) returns boolean language plpgsql stable as $$
declare
    at timestamptz := said->>'at';
begin
    if m.scrapped or m.failed <> (of_kind = 'repaired') or at <> date_trunc('day', at)
       or (of_kind = 'step' and route[m.steps_passed + 1] is distinct from said->>'step'
           and said->>'result' is distinct from 'fail' and not said ? 'defect'
           and not (said ? 'measurements' and exists (
               select from event e where module_id = m.id and data->'judged' @> '[{"ok": false}]' and import_agrees(e, said)))) then
        return false;
    end if;
    return at is null or not exists (
        select from event where module_id = m.id and kind = 'repaired' and happened_at >= at + interval '1 day');
end $$;

-- The failures and repairs of an exported history, without which its later steps would be refused. They
-- are few, so each can afford a savepoint.
create function import_rework(kind text, said jsonb, summary text) returns jsonb language plpgsql as $$
declare
    refusal text;
begin
    if kind = 'failed' then
        perform module_fail(said);
    else
        perform module_repair(said || jsonb_strip_nulls(jsonb_build_object('restart_at', said->'step',
            'action', left(regexp_replace(coalesce(summary, 'imported'), '^Repaired: ', ''), 500))));
    end if;
    return '{}';
exception when sqlstate 'LM000' then
    get stacked diagnostics refusal = pg_exception_detail;
    return refusal::jsonb;
end $$;

-- The module's latest scan or failure.
create function import_last_verdict(m module) returns event language sql stable as $$
    select * from events_in_force() where module_id = m.id and kind in ('step', 'failed') order by id desc limit 1
$$;

-- A row for a step at which the module's last verdict was given. A failed module is not scanned until it is
-- repaired, so a tester's log of retests needs a repair between its rows, which says that nothing was done.
create function import_retest(m module, said jsonb, last event, options jsonb) returns jsonb language plpgsql as $$
declare
    allowed boolean := coalesce((options->'retests')::boolean, false);
    outcome jsonb;
begin
    if last.recorded_at >= now() and (said->>'at')::timestamptz < last.happened_at then
        return problem(422, 'invalid_cell', format(
            '%s has a later result in a row above. Sort the rows by time, oldest first.', m.serials[1]));
    end if;
    if m.failed and allowed and (said->>'at')::timestamptz < last.happened_at then
        return problem(422, 'invalid_cell', format(
            '%s failed after the time of this row, so the row is no retest.', m.serials[1]));
    end if;
    if m.failed and allowed then
        outcome := import_rework('repaired', said, 'Nothing was done before the retest');
        if outcome ? 'status' then
            return outcome;
        end if;
    end if;
    outcome := scan_take(said);
    if outcome->>'code' = 'already_passed' and allowed then
        return jsonb_build_object('warning', outcome->>'detail');
    elsif outcome->>'code' in ('already_passed', 'needs_repair') and not allowed then
        return outcome || jsonb_build_object('detail', outcome->>'detail' || ' If this row is a retest of the whole step, set --retests.');
    end if;
    return outcome;
end $$;

create function import_has_later_row(item jsonb, args jsonb) returns boolean language sql immutable as $$
    select exists (select from jsonb_array_elements(args->'rows') later
                   where later->'code' = item->'code' and later->'row' > item->'row')
$$;

-- What a row comes to that does not simply add a scan; null for one that does.
create function import_result(said jsonb, m module, route text[], args jsonb) returns jsonb language plpgsql as $$
declare
    options jsonb := args->'options';
    of_kind text := coalesce(said->>'event_kind', 'step');
    last event;
    -- A failure is recorded also out of turn, before the module has tried any step.
    may_fail boolean := coalesce(said->>'defect', said->>'measurements') is not null or coalesce(said->>'result' = 'fail', false);
begin
    if m.steps_tried > 0 and of_kind = 'step' then
        last := import_last_verdict(m);
    end if;
    -- In a log of retests, a row may agree with an earlier row and still turn the verdict round.
    if (m.steps_tried > 0 or of_kind <> 'step' or may_fail) and import_is_known(m, of_kind, said)
       and not coalesce(last.recorded_at >= now() and last.data->'step' = said->'step' and not import_agrees(last, said), false) then
        -- A repeated file must not bring back a mistake, nor may a true row vanish unseen.
        if not exists (select from events_in_force() e where e.module_id = m.id and import_agrees(e, said) and e.kind = of_kind) then
            return jsonb_build_object('warning', format(
                'The same was withdrawn for %s, so nothing was added. If this row is right, scan it, or give it another time.', m.serials[1]));
        end if;
        if not import_may_be_new(m, route, of_kind, said) then
            return '"unchanged"';
        end if;
        -- The tester's last word is a failure, and the module stands as passed.
        if options->'retests' = 'true' and of_kind = 'step' and route[m.steps_passed + 1] is distinct from said->>'step'
           and not import_has_later_row(said, args) then
            return problem(422, 'invalid_cell', format(
                '%s failed in the same way before, and has passed since. Give the row its time of day, to show whether it is new.',
                m.serials[1]));
        end if;
        return jsonb_build_object('warning', format(
            '%s has the same on record from before its repair, so nothing was added. If this row is new, give its time of day.',
            m.serials[1]));
    end if;
    return case when of_kind <> 'step' then import_rework(of_kind, said, said->>'summary')
                when last.data->'step' = said->'step' then import_retest(m, said, last, options) end;
end $$;

-- The outcome of a row, from the answer to its scan or repair.
create function import_outcome(answer jsonb) returns jsonb language sql stable as $$
    select case when answer ?| '{status,warning}' or answer = '"unchanged"' then answer
                when answer->'warnings' <> '[]' then jsonb_build_object('added', true, 'warning', array_to_string(text_array(answer->'warnings'), ' '))
                else '"added"' end
$$;

create type row_outcome as (place integer, outcome jsonb);

-- Whether all rows are scans, spelt as in the routes, and none of their steps is on record for any of their modules.
create function import_all_new(scans scan[]) returns boolean language plpgsql stable as $$
begin
    return (select not (reworked or exists (select from lot where id = any(lots) and not route @> steps)
                                 or exists (select from event where module_id = any(targets) and data->>'step' = any(steps) offset 0))
            from (select bool_or(reworked) as reworked, array_agg(distinct step) as steps, array_agg(lot_id) as lots
                  from (select distinct coalesce(given->>'event_kind' <> 'step', false) as reworked, given->>'step' as step, (m).lot_id from unnest(scans)) kinds) named,
                 lateral (select array(select target from unnest(scans)) as targets) listed);
end $$;

-- Applies loaded rows of different modules. Gives the outcomes of all but those that were simply added.
create function import_results_round(scans scan[], args jsonb) returns row_outcome[] language plpgsql as $$
declare
    known row_outcome[];
    results scan_result[];
begin
    if import_all_new(scans) is not true then
        select array_agg(row(place, import_outcome(answer))::row_outcome) filter (where answer is not null),
               coalesce(array_agg(row(place, actor, said, target, turn, address, m, has_materials)::scan) filter (where answer is null), '{}')
        into known, scans
        from unnest(scans) left join lot l on l.id = (m).lot_id,
             lateral (select case when given->>'step' <> all(l.route) then given || jsonb_build_object('step', import_step(l.route, given->>'step'))
                                  else given end as said offset 0) spelt,
             -- A scan can repeat or retest only what is on record for its step.
             lateral (select case when address is not null and (given->>'event_kind' <> 'step' or exists (
                                      select from event where module_id = target and data->>'step' = said->>'step' offset 0))
                                  then import_result(said, m, l.route, args) end as answer offset 0) answered;
    end if;
    results := (scans_apply(scans, true)).results;
    if cardinality(results) <> cardinality(scans) then
        raise exception 'a row of results got no answer';
    end if;
    return known || array(select row(place, import_outcome(coalesce(problem, warnings_json(warnings))))::row_outcome
                          from unnest(results) where problem is not null or warnings <> '{}');
end $$;

-- The round of each row, counted from 1; null when one takes them all. A row is judged by what the earlier rows of its module
-- have left. Each has a round of its own if it could change what the row of another module comes to: a sample that fails holds
-- its lot, a hold on a fitted module stops its host, and a reel runs out.
create function import_rounds(scans scan[]) returns integer[] language plpgsql stable as $$
begin
    return (select case when away or exists (select from material where unloaded_at is null and quantity is not null
                                                                    and station_key = any(spelling_keys(stations))) then places
                        when 1 < any(turns) then turns end
            from (select bool_or((m).run_id is not null or (m).host_id is not null) as away, array_agg(place) as places, array_agg(turn) as turns,
                         array_agg(distinct given->>'station') filter (where given ? 'station') as stations from unnest(scans)) named);
end $$;

-- {rows, options}. A row is a scan, with its `row`, and from an exported history its `event_kind` and `summary`.
create function import_results(args jsonb) returns jsonb
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    importer text := current_actor();
    loaded scan[];
    rounds integer[];
    round record;
    outcomes row_outcome[];
    tally jsonb;
begin
    perform pg_advisory_xact_lock_shared(history_gate());
    loaded := scans_load(array(select scan_new(place, importer, item) from jsonb_array_elements(args->'rows') with ordinality i(item, place)), true);
    rounds := import_rounds(loaded);
    if rounds is null then
        outcomes := import_results_round(loaded, args);
    else
        for round in select array_agg(s order by place) as scans from unnest(loaded) s group by rounds[place] order by rounds[place] loop
            outcomes := outcomes || import_results_round(scans_load(round.scans, true), args);
        end loop;
    end if;
    select import_tally(jsonb_agg(loaded[place].given order by place), array_agg(outcome order by place)) into tally from unnest(outcomes);
    return tally || jsonb_build_object('added', (tally->'added')::integer + cardinality(loaded) - cardinality(outcomes));
end $$;

-- What a header may name: [{name, unit, points, most_points}] from every product.
create function import_measurements(args jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(to_jsonb(known) order by name), '[]')
    from (select key as name, value->'unit' as unit, value ? 'points' as points, max((value->'points')::integer) as most_points
          from (select distinct on (id) body from document where kind = 'product' order by id, version desc) latest,
               jsonb_each(body->'inspection'->'limits')
          group by 1, 2, 3) known
$$;
