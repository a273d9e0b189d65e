-- Finding and judging a set of scans, of stations or of a file, with one statement for all.
-- "offset 0" makes PostgreSQL compute a value once, and look a row up by its key whatever the statistics say.

create function scan_new(place bigint, actor text, given jsonb) returns scan language sql immutable as $$
    select row(place, actor, given, null, null, null, null)::scan
$$;

-- Locks the modules in the order of their ids. `m` stays null after a module's first turn, and for a module that
-- other work has locked, unless this is to wait.
create function scans_load(scans scan[], wait boolean) returns scan[] language plpgsql as $$
begin
    return array(
        select row(place, actor, given, target, case when target is null then 1 else turn end,
                   coalesce(free.address, freed.address), coalesce(free.m, freed.m))::scan
        from (select *, row_number() over (partition by target order by place) as turn
              from (select s.place, s.actor, s.given, (select c.target from code c where c.code = s.given->>'code' and c.kind = 'module')
                    from unnest(scans) s offset 0) found) numbered
        left join lateral (select ctid as address, module as m from module where id = target and turn = 1
                           for no key update skip locked) free on true
        left join lateral (select ctid as address, module as m from module where id = target and wait and turn = 1 and free.address is null
                           for no key update) freed on true
        order by place);
end $$;

-- For each lot, by its id, the part of its product's definition that fitting needs.
create function scans_definitions(lots bigint[]) returns jsonb language plpgsql stable as $$
begin
    return (select jsonb_object_agg(id, jsonb_strip_nulls(jsonb_build_object('components', lot_definition(lot)->'components')))
            from lot where id = any(lots));
end $$;

-- Judges loaded scans. `events` are those of the results without a problem, in their order. A scan without its module
-- gets no result, nor does one that is not to wait and needs a lock that is taken.
create function scans_judge(scans scan[], wait boolean, out results scan_result[], out events event[]) language plpgsql as $$
declare
    inspections inspection[];
    inspected boolean;
    timed boolean;
    stocked boolean[];
    fitted_lots bigint[];
    times timestamptz[];
    time_objections jsonb[];
    time_warnings text[];
    outcomes jsonb[];
    definitions jsonb;
begin
    select array_agg(case when is_inspection then row(given, module_product(m, l), given->>'step')::inspection end), bool_or(is_inspection),
           bool_or(given ? 'at'), array_agg(has_materials),
           array_agg(l.id) filter (where has_materials or given ? 'components' or l.step_rules->(given->>'step') ? 'parts')
    into inspections, inspected, timed, stocked, fitted_lots
    from unnest(scans) left join lot l on l.id = (m).lot_id,
         lateral (select scan_is_inspection(l, given) as is_inspection,
                         given ? 'station' and exists (select from materials_since(given->>'station', case when given ? 'at' then '-infinity' else now() end)
                                                       offset 0) as has_materials offset 0) needs;
    if inspected then
        outcomes := inspection_outcomes(inspections);
    end if;
    if timed then
        select array_agg(t.at), array_agg(t.objection), array_agg(t.warnings[1]) into times, time_objections, time_warnings
        from unnest(scans) left join lateral module_time(m, case when address is not null then given->>'at' end) t on true;
    end if;
    if fitted_lots is not null then
        definitions := scans_definitions(fitted_lots);
    end if;

    select array_agg(row(place, case when outcome ? 'status' then outcome end, target, address, steps_passed, steps_tried, failed, owed,
                         coalesce(outcome->>'grade', (m).grade), nullif((fitting).parts, '[]'), (m).run_id is not null or given ? 'grade',
                         (m).holds is not null, (m).serials[1], module_product(m, l), l.code, module_step(m, l, due_place),
                         case when time_warning is not null then array[time_warning] end || (fitting).warnings
                             || case when failed or given->>'code' <> (m).serials[1] then scan_warnings(m, failed, given->>'code') end,
                         (fitting).materials)::scan_result),
           array_agg(event_row('step', scan_summary(step, outcome), outcome || (jsonb_build_object('step', step)
                         || case when owed is distinct from (m).owed then jsonb_build_object('owed', coalesce(owed, '{}')) else '{}' end
                         || case when step_place <= (m).steps_tried then '{"retest": true}'::jsonb else '{}' end
                         || case when step_place <> (m).steps_passed + 1 then
                                jsonb_build_object('steps_passed', steps_passed, 'steps_tried', steps_tried) else '{}' end
                         || case when not failed and due_place is null and module_due_place(m, l) is not null then
                                '{"finished": true}'::jsonb else '{}' end),
                         target, given->>'station', at, actor)) filter (where not outcome ? 'status')
    into results, events
    from rows from (unnest(scans), unnest(stocked), unnest(outcomes), unnest(times), unnest(time_objections), unnest(time_warnings))
             s(place, actor, given, target, turn, address, m, has_materials, inspection, at, time_objection, time_warning)
         left join lot l on l.id = (m).lot_id,
         lateral (select given->>'step' as step, array_position(l.route, given->>'step') as step_place,
                         coalesce(inspection, '{"result": "pass"}') as inspection_outcome offset 0) named,
         lateral (select case when target is null then code_objection(given->>'code', code_find(given->>'code'), 'module')
                              when address is not null then coalesce(time_objection, scan_verdict(m, l, given, step_place, at, inspection_outcome))
                         end as ungraded offset 0) judged,
         lateral (select case when given ? 'grade' and not ungraded ? 'status' then scan_graded(m, l, given->>'grade', ungraded)
                              else ungraded end as verdict offset 0) graded,
         lateral (select verdict ? 'defect' as failed,
                         case when verdict ? 'status' then row(null, verdict, null, null)::scan_fitting
                              when verdict is null or (not wait and scan_may_wait(m, given)) then null
                              when has_materials or given ? 'components' or l.step_rules->step ? 'parts' then
                                  scan_parts(m, l, definitions->l.id::text, given, at, has_materials, not verdict ? 'defect', wait)
                              else row('[]', null, null, null)::scan_fitting end as fitting offset 0) fitted,
         lateral (select coalesce((fitting).objection, verdict) as outcome,
                         case when failed then least((m).steps_passed, step_place - 1) else step_place end as steps_passed,
                         greatest((m).steps_tried, case when module_is_at(m, l, step_place) then step_place end) as steps_tried,
                         case when step_is_optional(l.step_rules, step) then nullif(array_remove((m).owed, step) || case when failed then array[step] end, '{}')
                              else (m).owed end as owed
                  where coalesce((fitting).objection, (fitting).parts) is not null offset 0) moved,
         lateral (select route_due_place(l, steps_passed, owed) as due_place) due;
end $$;
