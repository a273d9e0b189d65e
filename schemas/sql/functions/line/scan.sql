-- The rules for one scan, from a station or from a file. `scan` is the body of POST /scans. Nothing here raises for a
-- scan that is refused, and nothing is written for it, so that scans can share a transaction without a savepoint each.

create function scan_is_inspection(l lot, scan jsonb) returns boolean language sql immutable as $$
    select scan ?| '{measurements,defect}' or scan->>'result' = 'fail' or scan->>'step' = any(l.measured_steps)
$$;

create function scan_is_in_turn(m module, l lot, place integer) returns boolean language sql immutable as $$
    select place is not null and not module_is_stopped(m) and module_is_at(m, l, place)
$$;

-- Without this, a scan says of its module just what its inspection gave. `place` is that of its step.
create function scan_needs_rules(m module, l lot, step text, place integer) returns boolean language sql immutable as $$
    select not scan_is_in_turn(m, l, place) or l.step_rules ? step
$$;

-- What such a scan says of its module, or why it is refused. Bad news is recorded also out of turn and wherever the module is,
-- unless the module is gone or already waits for that very repair.
create function scan_verdict(m module, l lot, scan jsonb, place integer, at timestamptz, inspected jsonb) returns jsonb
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

-- A failure away from the line may hold a lot, and a grade may change a label. Either may have to wait.
create function scan_may_wait(m module, scan jsonb) returns boolean language sql immutable as $$
    select m.run_id is not null or (scan ? 'grade' and (m.box_id is not null or m.grade is not null))
$$;

-- `outcome` is a problem, or what history keeps of the scan. `parts` are locked and checked. All is null for a scan that
-- needs a lock which is taken, and is not to wait.
create type scan_judgement as (outcome jsonb, parts jsonb, warnings text[], materials jsonb);

create function scan_judged(outcome jsonb) returns scan_judgement language sql immutable as $$
    select row(outcome, null, null, null)::scan_judgement
$$;

-- What a scan fits: its own components, and what is loaded at its station. `definition` has its product's `components`.
create function scan_parts(m module, l lot, definition jsonb, scan jsonb, at timestamptz, has_materials boolean, verdict jsonb, wait boolean)
returns scan_judgement language plpgsql as $$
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
    if not verdict ? 'defect' then
        objection := coalesce(objection, case when loaded <> '[]' then materials_objection(loaded) end,
                              case when definition <> '{}' then part_number_objection(l, parts, definition) end,
                              case when l.step_rules->step ? 'parts' then step_parts_objection(m, l, step, parts) end);
    end if;
    if objection is not null then
        return scan_judged(objection || jsonb_build_object('serial', coalesce(objection->>'serial', m.serials[1])));
    end if;
    return row(verdict, nullif(parts, '[]'),
               case when definition <> '{}' then part_number_warnings(l, parts, definition) end
                   || case when parts @? '$[*].names' then components_paperwork_warnings(l, parts) end,
               case when loaded <> '[]' then materials_use(loaded, at) end)::scan_judgement;
end $$;

-- With a `definition`, as scan_parts takes it, the scan also fits parts.
create function scan_judge(m module, l lot, scan jsonb, at timestamptz, inspected jsonb, wait boolean,
                           definition jsonb default null, has_materials boolean default false)
returns scan_judgement language plpgsql as $$
declare
    place integer := array_position(l.route, scan->>'step');
    verdict jsonb := inspected;
begin
    if scan_needs_rules(m, l, scan->>'step', place) then
        verdict := scan_verdict(m, l, scan, place, coalesce(at, clock_timestamp()), inspected);
    end if;
    if scan ? 'grade' and not verdict ? 'status' then
        verdict := coalesce(grade_objection(m, l, scan->>'grade'),
                            verdict || jsonb_build_object('grade', grade_spelling(module_product(m, l), scan->>'grade')));
    end if;
    return case when verdict ? 'status' then scan_judged(verdict)
                when not wait and scan_may_wait(m, scan) then null
                when definition is null then scan_judged(verdict)
                else scan_parts(m, l, definition, scan, at, has_materials, verdict, wait) end;
end $$;

create type scan_progress as (steps_passed integer, steps_tried integer, owed text[]);

-- Where an accepted scan leaves its module in the route.
create function scan_move(m module, l lot, step text, place integer, failed boolean) returns scan_progress language sql immutable as $$
    select row(case when failed then least(m.steps_passed, place - 1) else place end,
               greatest(m.steps_tried, case when module_is_at(m, l, place) then place end),
               case when step_is_optional(l.step_rules, step) then nullif(array_remove(m.owed, step) || case when failed then array[step] end, '{}')
                    else m.owed end)::scan_progress
$$;

-- What the event of a scan says of the route. `done` is set for a pass after which no step is due.
create function scan_marks(m module, l lot, step text, place integer, moved scan_progress, done boolean) returns jsonb language sql stable as $$
    select jsonb_build_object('step', step)
        || case when moved.owed is distinct from m.owed then jsonb_build_object('owed', coalesce(moved.owed, '{}')) else '{}' end
        || case when place <= m.steps_tried then '{"retest": true}'::jsonb else '{}' end
        || case when place <> m.steps_passed + 1 then
               jsonb_build_object('steps_passed', moved.steps_passed, 'steps_tried', moved.steps_tried) else '{}' end
        || case when done and module_due_place(m, l) is not null then '{"finished": true}'::jsonb else '{}' end
$$;

create function scan_warnings(m module, failed boolean, scan jsonb) returns text[] language plpgsql stable as $$
begin
    return former_serial_warning(m, scan->>'code') || case when scan ? 'defect' then defect_warnings(scan->>'defect') end
        || case when failed and module_place(m, null) <> 'on_line' then
        array[format('%s has failed, and is %s.', m.serials[1], module_whereabouts(m))] end;
end $$;

create function scan_summary(step text, outcome jsonb) returns text language sql stable as $$
    select concat(case when outcome ? 'defect' then 'Failed ' else 'Passed ' end, step, ' as grade ' || (outcome->>'grade'),
                  case when outcome ? 'defect' then outcome_cause(outcome) end)
$$;
