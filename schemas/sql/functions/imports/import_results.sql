-- The step of the route that `written` means: "Final Inspection" is final-inspection.
create function import_step(route text[], written text) returns text language plpgsql immutable as $$
begin
    if written = any(route) then
        return written;
    end if;
    return coalesce((select min(step) from unnest(route) step
                     where translate(lower(step), ' -_', '') = translate(lower(written), ' -_', '')
                     having count(*) = 1), written);
end $$;

-- A spreadsheet drops the fraction of a second, so a time without one agrees with any in that second.
create function import_same_time(one timestamptz, other timestamptz) returns boolean language sql stable as $$
    select one = other or (abs(extract(epoch from one - other)) < 1
                           and (one = date_trunc('second', one) or other = date_trunc('second', other)))
$$;

-- Whether the module's history has an event that agrees with all that the row says. A row that says pass
-- was recorded as a fail if its measurements are out of limits.
create function import_is_known(m module, of_kind text, said jsonb) returns boolean language plpgsql stable as $$
begin
    return exists (
        select from event e
        where e.module_id = m.id and e.kind = of_kind and (of_kind <> 'step' or e.data->'step' = said->'step')
          and (not said ? 'at' or import_same_time(e.happened_at, (said->>'at')::timestamptz)
               or import_same_time(e.happened_at, (time_readings(said->>'at')).early))
          and (not said ? 'station' or e.station = said->>'station')
          and (not said ? 'defect' or e.data->'defect' = said->'defect')
          and (not said ? 'measurements' or e.data->'measurements' = said->'measurements')
          and (not said ? 'result' or e.data->'result' = said->'result'
               or (said ? 'measurements' and e.data->'judged' @> '[{"ok": false}]')));
end $$;

-- Whether a known row could as well be a second, equal event: the module is ready for it again, and the row
-- has no time, or only a day that does not lie before the last repair.
create function import_may_be_new(m module, route text[], of_kind text, said jsonb) returns boolean language plpgsql stable as $$
declare
    at timestamptz := said->>'at';
begin
    if m.scrapped or m.failed <> (of_kind = 'repaired') or at <> date_trunc('day', at)
       or (of_kind = 'step' and route[m.steps_passed + 1] is distinct from said->>'step') then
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

create function import_result(item jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(item->>'serial');
    kind text := coalesce(item->>'event_kind', 'step');
    m module;
    route text[];
    said jsonb;
    outcome jsonb;
begin
    if hit.kind is distinct from 'module' then
        return code_objection(item->>'serial', hit, 'module');
    end if;
    select * into m from module where id = hit.target for no key update;
    select l.route into route from lot l where id = m.lot_id;
    said := jsonb_strip_nulls(jsonb_build_object(
        'code', item->'serial', 'step', import_step(route, item->>'step'), 'result', item->'result',
        'station', item->'station', 'at', coalesce(item->'time', item->'date'), 'defect', item->'defect',
        'measurements', item->'measurements'));
    if (m.steps_tried > 0 or kind <> 'step') and import_is_known(m, kind, said) then
        return case when import_may_be_new(m, route, kind, said) then jsonb_build_object('warning', format(
            '%s has the same on record and has been repaired, so nothing was added. If this row is new, give its time of day.',
            m.serials[1])) else '"unchanged"' end;
    end if;
    outcome := case kind when 'step' then scan_take(said) else import_rework(kind, said, item->>'summary') end;
    return case when outcome ? 'status' then outcome else '"added"' end;
end $$;

-- {rows}
create function import_results(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', array(select import_result(item) from jsonb_array_elements(args->'rows') item))
$$;

-- What a header may name: [{name, unit, points}] from every product.
create function import_measurements(args jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(distinct jsonb_build_object('name', key, 'unit', value->'unit', 'points', value ? 'points')), '[]')
    from (select distinct on (id) body from document where kind = 'product' order by id, version desc) latest,
         jsonb_each(body->'inspection'->'limits')
$$;
