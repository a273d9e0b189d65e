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
create function scans_definitions(scans scan[]) returns jsonb language plpgsql stable as $$
begin
    return (select jsonb_object_agg(id, jsonb_strip_nulls(jsonb_build_object('components', lot_definition(lot)->'components')))
            from lot where id = any(array(select (m).lot_id from unnest(scans))));
end $$;

-- For each scan, what its inspection comes to; null for one that is none.
create function scans_inspect(scans scan[]) returns jsonb[] language plpgsql stable as $$
begin
    return inspection_outcomes(array(
        select case when scan_is_inspection(l, given) then row(given, module_product(m, l), given->>'step')::inspection end
        from unnest(scans) left join lot l on l.id = (m).lot_id));
end $$;

-- For each scan, the time that it gives.
create function scans_moments(scans scan[]) returns moment[] language plpgsql stable as $$
begin
    return array(select row(t.at, t.objection, t.warnings)::moment
                 from unnest(scans) left join lateral module_time(m, case when address is not null then given->>'at' end) t on true);
end $$;

-- Judges loaded scans. `events` are those of the results without a problem, in their order. A scan without its module
-- gets no result, nor does one that is not to wait and needs a lock that is taken.
-- A "(select scans_...(scans))" runs once for the whole set, when the first scan needs it. But a subscript walks through such an
-- array, which is dear for the thousand rows of a file. So what the first scan shows to be needed goes into a variable.
create function scans_judge(scans scan[], wait boolean, out results scan_result[], out events event[]) language plpgsql as $$
declare
    inspections jsonb[] := case when scans[1].given ? 'measurements' then scans_inspect(scans) end;
    moments moment[] := case when scans[1].given ? 'at' then scans_moments(scans) end;
begin
    select array_agg(row(place, case when outcome ? 'status' then outcome end, target, address, steps_passed, steps_tried, failed, owed,
                         coalesce(outcome->>'grade', (m).grade), (judgement).parts, (m).run_id is not null or given ? 'grade',
                         (m).holds is not null, (m).serials[1], module_product(m, l), l.code,
                         module_step(m, l, route_due_place(l, steps_passed, owed)),
                         nullif((moment).warnings, '{}') || (judgement).warnings
                             || case when failed or given->>'code' <> (m).serials[1] then scan_warnings(m, failed, given) end,
                         (judgement).materials)::scan_result),
           array_agg(event_row('step', scan_summary(step, outcome), outcome || (jsonb_build_object('step', step)
                         || case when owed is distinct from (m).owed then jsonb_build_object('owed', coalesce(owed, '{}')) else '{}' end
                         || case when step_place <= (m).steps_tried then '{"retest": true}'::jsonb else '{}' end
                         || case when step_place <> (m).steps_passed + 1 then
                                jsonb_build_object('steps_passed', steps_passed, 'steps_tried', steps_tried) else '{}' end
                         || case when not failed and route_due_place(l, steps_passed, owed) is null and was_due is not null then
                                '{"finished": true}'::jsonb else '{}' end),
                         target, given->>'station', (moment).at, actor)) filter (where not outcome ? 'status')
    into results, events
    from unnest(scans) with ordinality s(place, actor, given, target, turn, address, m, nth) left join lot l on l.id = (m).lot_id,
         lateral (select given->>'step' as step, array_position(l.route, given->>'step') as step_place, module_due_place(m, l) as was_due,
                         case when scan_is_inspection(l, given) then coalesce(inspections[nth], (select scans_inspect(scans))[nth])
                              else '{"result": "pass"}' end as inspected,
                         case when given ? 'at' then coalesce(moments[nth], (select scans_moments(scans))[nth]) end as moment,
                         given ? 'station' and exists (select from materials_since(given->>'station', case when given ? 'at' then '-infinity' else now() end)
                                                       offset 0) as has_materials offset 0) named,
         lateral (select case when target is null then scan_judged(code_objection(given->>'code', code_find(given->>'code'), 'module'))
                              when address is null then null
                              when (moment).objection is not null then scan_judged((moment).objection)
                              when has_materials or given ? 'components' or l.step_rules->step ? 'parts' then
                                  scan_judge(m, l, given, (moment).at, inspected, wait, (select scans_definitions(scans))->l.id::text, has_materials)
                              when given ? 'grade' or scan_needs_rules(m, l, step, step_place) then scan_judge(m, l, given, (moment).at, inspected, wait)
                              else scan_judged(inspected) end as judgement offset 0) judged,
         lateral (select (judgement).outcome, (judgement).outcome ? 'defect' as failed) said,
         lateral (select case when failed then least((m).steps_passed, step_place - 1) else step_place end as steps_passed,
                         greatest((m).steps_tried, case when module_is_at(m, l, step_place) then step_place end) as steps_tried,
                         case when step_is_optional(l.step_rules, step) then nullif(array_remove((m).owed, step) || case when failed then array[step] end, '{}')
                              else (m).owed end as owed
                  where outcome is not null offset 0) moved;
end $$;
