-- The rules for one scan, from a station or from a file. `scan` is the body of POST /scans. Nothing here raises for a
-- scan that is refused, and nothing is written for it, so that scans can share a transaction without a savepoint each.

create function scan_is_inspection(l lot, scan jsonb) returns boolean language sql immutable as $$
    select scan ?| '{measurements,defect}' or scan->>'result' = 'fail' or scan->>'step' = any(l.measured_steps)
$$;

create function scan_is_in_turn(m module, l lot, place integer) returns boolean language sql immutable as $$
    select place is not null and not module_is_stopped(m) and module_is_at(m, l, place)
$$;

-- For a scan that is out of turn, or at a step that has rules. Bad news is recorded also out of turn and wherever the
-- module is, unless the module is gone or already waits for that very repair.
create function scan_verdict_by_rules(m module, l lot, scan jsonb, place integer, at timestamptz, inspected jsonb) returns jsonb
language plpgsql stable as $$
declare
    step text := scan->>'step';
    rules jsonb := l.step_rules->step;
    objection jsonb;
begin
    if m.failed and rules ? 'retests' then
        m.failed := not step_allows_retest(m, l, step);
    end if;
    if not scan_is_in_turn(m, l, place) then
        objection := coalesce(module_objection(m, l, 'step'), step_objection(m, l, step));
        if place is null or m.scrapped or m.void or (m.failed and place > m.steps_passed) then
            return objection;
        end if;
    end if;
    if inspected ? 'defect' or inspected->>'code' <> 'measurement_required' then
        return inspected;
    end if;
    return coalesce(objection,
        case when rules ? 'stations' then step_station_objection(step, rules->'stations', scan->>'station') end,
        case when rules ?| '{min_minutes,max_minutes}' then step_time_objection(m, l, step, at, time_whole_day(scan->>'at')) end, inspected);
end $$;

-- What a scan says of its module, which is what its inspection gave, or why it is refused. `place` is that of its step.
create function scan_verdict(m module, l lot, scan jsonb, place integer, at timestamptz, inspected jsonb) returns jsonb language sql as $$
    select case when scan_is_in_turn(m, l, place) and not l.step_rules ? (scan->>'step') then inspected
                else scan_verdict_by_rules(m, l, scan, place, coalesce(at, clock_timestamp()), inspected) end
$$;

create function scan_graded(m module, l lot, grade text, verdict jsonb) returns jsonb language plpgsql stable as $$
begin
    return coalesce(grade_objection(m, l, grade), verdict || jsonb_build_object('grade', grade_spelling(module_product(m, l), grade)));
end $$;

-- A failure away from the line may hold a lot, and a grade may change a label. Either may have to wait.
create function scan_may_wait(m module, scan jsonb) returns boolean language sql immutable as $$
    select m.run_id is not null or (scan ? 'grade' and (m.box_id is not null or m.grade is not null))
$$;

-- `parts` are locked and checked. Without them, the scan has an `objection`, or needs a lock that is taken and is not to wait.
create type scan_fitting as (parts jsonb, objection jsonb, warnings text[], materials jsonb);

-- What a scan fits: its own components, and what is loaded at its station. `definition` has its product's `components`.
create function scan_parts(m module, l lot, definition jsonb, scan jsonb, at timestamptz, has_materials boolean, passed boolean, wait boolean)
returns scan_fitting language plpgsql as $$
declare
    step text := scan->>'step';
    loaded jsonb := '[]';
    parts jsonb;
    objection jsonb;
begin
    if has_materials and module_is_at(m, l, array_position(l.route, step)) then
        loaded := materials_for_scan(m, l, definition, scan, at, wait);
        if scan->>'at' !~ ':' then
            objection := materials_day_objection(l, scan);
        end if;
    end if;
    parts := case when loaded is not null then components_lock(coalesce(scan->'components', '[]') || loaded, wait) end;
    if parts is null then
        return null;
    end if;
    objection := coalesce(objection, components_objection(m, parts));
    if passed then
        objection := coalesce(objection, case when loaded <> '[]' then materials_objection(loaded) end,
                              case when definition <> '{}' then part_number_objection(l, parts, definition) end,
                              case when l.step_rules->step ? 'parts' then step_parts_objection(m, l, step, parts) end);
    end if;
    if objection is not null then
        return row(null::jsonb, objection || jsonb_build_object('serial', coalesce(objection->>'serial', m.serials[1])), null::text[], null::jsonb)::scan_fitting;
    end if;
    return row(parts, null::jsonb, case when definition <> '{}' then part_number_warnings(l, parts, definition) end
                                       || case when parts @? '$[*].names' then components_paperwork_warnings(l, parts) end,
               case when loaded <> '[]' then materials_use(loaded, at) end)::scan_fitting;
end $$;

create function scan_warnings(m module, failed boolean, typed text) returns text[] language plpgsql stable as $$
begin
    return former_serial_warning(m, typed) || case when failed and module_place(m, null) <> 'on_line' then
        array[format('%s has failed, and is %s.', m.serials[1], module_whereabouts(m))] end;
end $$;

create function scan_summary(step text, outcome jsonb) returns text language sql stable as $$
    select concat(case when outcome ? 'defect' then 'Failed ' else 'Passed ' end, step, ' as grade ' || (outcome->>'grade'),
                  case when outcome ? 'defect' then outcome_cause(outcome) end)
$$;
