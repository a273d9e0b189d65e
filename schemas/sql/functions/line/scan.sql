-- Scans, from stations and from files. A scan is the body of POST /scans. Nothing here raises for a scan that is
-- refused, and nothing is written for it, so that scans can share a transaction without a savepoint each.

-- What a scan says of its module, as inspection_outcome gives it, or why it is refused. Bad news is recorded also
-- out of turn and wherever the module is, unless the module is gone or already waits for that very repair.
create function scan_verdict(m module, l lot, scan jsonb, at timestamptz) returns jsonb language plpgsql stable as $$
declare
    step text := scan->>'step';
    place integer := array_position(l.route, step);
    rules jsonb := l.step_rules->step;
    objection jsonb;
    outcome jsonb;
begin
    if m.failed and rules ? 'retests' then
        m.failed := not step_allows_retest(m, l, step);
    end if;
    if module_is_stopped(m) or place is null or not module_is_at(m, l, place) then
        objection := coalesce(module_objection(m, l, 'step'), step_objection(m, l, step));
        if place is null or m.scrapped or m.void or (m.failed and place > m.steps_passed) then
            return objection;
        end if;
    end if;
    if scan ?| '{measurements,defect}' or scan->>'result' = 'fail' or step = any(l.measured_steps) then
        outcome := inspection_outcome(scan, module_product(m, l), step);
        if outcome ? 'defect' or outcome->>'code' <> 'measurement_required' then
            return outcome;
        end if;
    end if;
    if rules is not null then
        objection := coalesce(objection,
            case when rules ? 'stations' then step_station_objection(step, rules->'stations', scan->>'station') end,
            case when rules ?| '{min_minutes,max_minutes}' then step_time_objection(m, l, step, at, time_whole_day(scan->>'at')) end);
    end if;
    return coalesce(objection, outcome, '{"result": "pass"}');
end $$;

-- What a scan fits: its own components, and what is loaded at its station. Gives those, locked and checked, or an
-- objection; or neither, when it is not to wait and needs a lock that is taken.
create function scan_parts(m module, l lot, scan jsonb, at timestamptz, has_materials boolean, passed boolean, wait boolean,
                           out parts jsonb, out objection jsonb, out warnings text[]) language plpgsql as $$
declare
    step text := scan->>'step';
    loaded jsonb := '[]';
begin
    if has_materials and module_is_at(m, l, array_position(l.route, step)) then
        loaded := materials_for_scan(m, l, scan, at, wait);
        objection := case when scan->>'at' !~ ':' then materials_day_objection(l, scan) end;
    end if;
    parts := case when loaded is not null then components_lock(coalesce(scan->'components', '[]') || loaded, wait) end;
    if parts is null then
        return;
    end if;
    objection := coalesce(objection, components_objection(m, parts));
    if passed then
        objection := coalesce(objection, case when loaded <> '[]' then materials_objection(loaded) end, part_number_objection(l, parts),
                              case when l.step_rules->step ? 'parts' then step_parts_objection(m, l, step, parts) end);
    end if;
    if objection is null then
        warnings := part_number_warnings(l, parts);
        if loaded <> '[]' then
            perform materials_use(loaded, at);
        end if;
    end if;
end $$;

-- Judges one scan of a locked module. `outcome` is the data of its event, or a problem, or null for a scan that
-- is not to wait and would have to. The other members are what to store.
create function scan_judge(m module, l lot, scan jsonb, has_materials boolean, wait boolean,
                           out outcome jsonb, out after module, out at timestamptz, out parts jsonb, out warnings text[])
language plpgsql as $$
declare
    step text := scan->>'step';
    place integer := array_position(l.route, step);
    found_time record;
    fitting record;
begin
    after := m;
    if scan ? 'at' then
        found_time := module_time(m, scan->>'at');
        at := found_time.at;
        outcome := found_time.objection;
        warnings := found_time.warnings;
    end if;
    outcome := coalesce(outcome, scan_verdict(m, l, scan, coalesce(at, clock_timestamp())));
    if scan ? 'grade' and not outcome ? 'status' then
        after.grade := grade_spelling(module_product(m, l), scan->>'grade');
        outcome := coalesce(grade_objection(m, l, scan->>'grade'), outcome || jsonb_build_object('grade', after.grade));
    end if;
    if outcome ? 'status' then
        return;
    end if;
    after.failed := outcome ? 'defect';
    -- A failure away from the line may hold a lot or change a box's label, and either may have to wait.
    if not wait and (m.run_id is not null or (scan ? 'grade' and (m.box_id is not null or m.grade is not null))) then
        outcome := null;
        return;
    elsif has_materials or scan ? 'components' or l.step_rules->step ? 'parts' then
        fitting := scan_parts(m, l, scan, at, has_materials, not after.failed, wait);
        if fitting.parts is null or fitting.objection is not null then
            outcome := fitting.objection || jsonb_build_object('serial', coalesce(fitting.objection->>'serial', m.serials[1]));
            return;
        end if;
        parts := nullif(fitting.parts, '[]');
        warnings := warnings || fitting.warnings;
    end if;

    after.steps_passed := case when after.failed then least(m.steps_passed, place - 1) else place end;
    after.steps_tried := greatest(m.steps_tried, case when module_is_at(m, l, place) then place end);
    if step_is_optional(l.step_rules, step) then
        after.owed := nullif(array_remove(m.owed, step) || case when after.failed then array[step] end, '{}');
    end if;
    outcome := outcome || jsonb_strip_nulls(jsonb_build_object(
        'step', step, 'retest', nullif(place <= m.steps_tried, false),
        'finished', nullif(not after.failed and module_due_place(after, l) is null and module_due_place(m, l) is not null, false),
        'steps_passed', case when place <> m.steps_passed + 1 then after.steps_passed end,
        'steps_tried', case when place <> m.steps_passed + 1 then after.steps_tried end,
        'owed', case when after.owed is distinct from m.owed then coalesce(after.owed, '{}') end));
end $$;

-- What follows from a scan that has been stored: its components, and holds. Gives more members for its answer.
create function scan_follow(m module, scan jsonb, added bigint, at timestamptz, parts jsonb) returns jsonb language plpgsql as $$
begin
    perform holds_catch_event(m.id, 'step', scan->>'station');
    if parts is not null then
        perform components_fit(m, parts, jsonb_build_object('station', scan->'station', 'at', at, 'scan_event', added), at);
    end if;
    if m.failed then
        perform run_hold_lot(m.run_id);
    end if;
    if scan ? 'grade' then
        perform grade_outdate_label(m, former) from grade_before(m, added) former where former is distinct from m.grade;
    end if;
    return coalesce((select jsonb_build_object('held', holds is not null) from module
                     where id = m.id and (parts is not null or holds is not null)), '{}')
        || case when parts @? '$[*].material_id' then materials_left(parts) else '{}' end;
end $$;

-- Waits for the locks of scans: the gates first, as for a hold, and then the modules.
create function scans_lock(items jsonb) returns void language plpgsql as $$
begin
    perform pg_advisory_xact_lock_shared(history_gate());
    perform components_lock(item->'scan'->'components', true) from jsonb_array_elements(items) item where item->'scan' ? 'components';
    perform from module where id = any(array(
        select (select target from code where code = item->'scan'->>'code' and kind = 'module') from jsonb_array_elements(items) item))
    order by id for no key update;
end $$;

-- Applies [{actor, scan}], but for those at the places `done`, which count from 1. Gives each one's answer or
-- problem. Unless it is to wait, for which the caller has called scans_lock, a scan that needs a lock that is
-- taken gets no row. One round stores the first remaining scan of each module, all in one statement.
create function scans_apply(items jsonb, wait boolean, done bigint[] default '{}') returns table (place bigint, outcome jsonb)
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off as $$
declare
    r record;
begin
    if not pg_try_advisory_xact_lock_shared(history_gate()) then
        return;
    end if;
    while cardinality(done) < jsonb_array_length(items) loop
        for r in
            with asked as (
                select distinct on (coalesce(c.target, -i.place)) i.*, c.target
                from rows from (jsonb_to_recordset(items) as (actor text, scan jsonb)) with ordinality i(actor, scan, place)
                left join code c on c.code = i.scan->>'code' and c.kind = 'module'
                where i.place <> all(done) order by coalesce(c.target, -i.place), i.place),
            locked as (
                select m, l, a.* from (select * from asked order by asked.place) a,
                lateral (select m, l from module m join lot l on l.id = m.lot_id where m.id = a.target for no key update of m skip locked) found),
            judged as materialized (
                select k.place, k.actor, k.scan, k.l, j.outcome, j.after, coalesce(j.at, clock_timestamp()) as at, j.parts, j.warnings
                from locked k, scan_judge(k.m, k.l, k.scan, exists (select from material where station_key = spelling_key(k.scan->>'station')), wait) j),
            moved as (
                update module m set steps_passed = (j.after).steps_passed, steps_tried = (j.after).steps_tried, failed = (j.after).failed,
                                    owed = (j.after).owed, grade = (j.after).grade
                from judged j where m.id = (j.after).id and not j.outcome ? 'status'),
            added as (
                insert into event (module_id, happened_at, kind, actor, station, summary, data)
                select (j.after).id, j.at, 'step', j.actor, j.scan->>'station',
                       concat(case when (j.after).failed then 'Failed ' else 'Passed ' end, j.scan->>'step',
                              ' as grade ' || (j.outcome->>'grade'), case when (j.after).failed then outcome_cause(j.outcome) end), j.outcome
                from judged j where not j.outcome ? 'status' returning id, module_id)
            select a.place, a.actor, a.scan, a.target, j.l, j.outcome, j.after, j.at, j.parts, j.warnings, e.id as added,
                   j.parts is not null or (j.after).failed or a.scan ? 'grade' or exists (select from holds_watching_history()) as has_more
            from asked a left join judged j on j.place = a.place left join added e on e.module_id = a.target order by a.place
        loop
            place := r.place;
            done := done || place;
            outcome := case when r.target is null then code_objection(r.scan->>'code', code_find(r.scan->>'code'), 'module')
                            when r.added is null then r.outcome else scan_answer(r.after, r.l, r.scan, r.outcome, r.added, r.warnings) end;
            if r.added is not null and r.has_more then
                perform set_config('lotmark.actor', r.actor, true);
                outcome := outcome || scan_follow(r.after, r.scan, r.added, r.at, r.parts);
            end if;
            if outcome is not null then
                return next;
            end if;
        end loop;
    end loop;
end $$;

create function scan_answer(m module, l lot, scan jsonb, outcome jsonb, added bigint, warnings text[]) returns jsonb language sql stable as $$
    select (outcome - 'measurements') || jsonb_build_object(
        'event', added, 'serial', m.serials[1], 'product', module_product(m, l), 'lot', l.code, 'due', module_due(m, l),
        'warnings', coalesce(warnings, '{}') || former_serial_warning(m, scan->>'code')
            || case when m.failed and module_place(m, null) <> 'on_line' then
                   array[format('%s has failed, and is %s.', m.serials[1], module_whereabouts(m))] end)
$$;

-- One scan by the current actor. Gives its answer or problem.
create function scan_take(scan jsonb) returns jsonb language plpgsql as $$
declare
    items jsonb := jsonb_build_array(jsonb_build_object('actor', current_actor(), 'scan', scan));
begin
    perform scans_lock(items);
    return (select outcome from scans_apply(items, true));
end $$;
