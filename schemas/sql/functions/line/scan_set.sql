-- Finding and judging a set of scans, of stations or of a file, all at once.
-- "offset 0" makes PostgreSQL compute a value once, and look a row up by its key whatever the statistics say.

create function scan_new(place bigint, actor text, given jsonb) returns scan language sql immutable as $$
    select row(place, actor, given, null, null, null, null, null)::scan
$$;

-- Locks the modules in the order of their ids. `m` stays null after a module's first turn, and for a module that
-- other work has locked, unless this is to wait.
create function scans_load(scans scan[], wait boolean) returns scan[] language plpgsql as $$
begin
    return array(
        select row(place, actor, given, target, case when target is null then 1 else turn end,
                   coalesce(free.address, freed.address), coalesce(free.m, freed.m),
                   given ? 'station' and exists (select from materials_since(given->>'station', case when given ? 'at' then '-infinity' else now() end)
                                                 offset 0))::scan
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

create function scan_refused(place integer, problem jsonb) returns scan_result language sql stable as $$
    select jsonb_populate_record(null::scan_result, jsonb_build_object('place', place, 'problem', problem))
$$;

-- Why scans_load found no module. One that has been registered since then came too late for this scan.
create function scan_code_problem(typed text) returns jsonb language sql stable as $$
    select code_objection(typed, (select hit from code_find(typed) hit where kind <> 'module'), 'module')
$$;

-- Judges loaded scans. `events` are those of the results without a problem, in their order. A scan without its module
-- gets no result, nor does one that is not to wait and needs a lock that is taken.
-- PostgreSQL prepares an expression anew in each transaction that reaches it. So what is rare stands behind an "if".
create function scans_judge(scans scan[], wait boolean, out results scan_result[], out events event[]) language plpgsql as $$
declare
    s scan;
    nth integer := 0;
    m module;
    l lot;
    step text;
    place integer;
    moment moment;
    j scan_judgement;
    failed boolean;
    moved scan_progress;
    due integer;
    -- Each of these is worked out for the whole set, when the first scan needs it.
    inspections jsonb[];
    moments moment[];
    definitions jsonb;
begin
    foreach s in array scans loop
        nth := nth + 1;
        if s.target is null then
            results := results || scan_refused(s.place, scan_code_problem(s.given->>'code'));
        end if;
        continue when s.address is null;
        m := s.m;
        if l.id is distinct from m.lot_id then
            select * into l from lot where id = m.lot_id;
        end if;
        step := s.given->>'step';
        place := array_position(l.route, step);
        j := scan_judged('{"result": "pass"}');
        if scan_is_inspection(l, s.given) then
            if inspections is null then
                inspections := scans_inspect(scans);
            end if;
            j.outcome := inspections[nth];
        end if;
        if moments is null and s.given ? 'at' then
            moments := scans_moments(scans);
        end if;
        moment := moments[nth];

        if moment.objection is not null then
            j.outcome := moment.objection;
        elsif s.has_materials or s.given ? 'components' or l.step_rules->step ? 'parts' then
            if definitions is null then
                definitions := scans_definitions(scans);
            end if;
            j := scan_judge(m, l, s.given, moment.at, j.outcome, wait, definitions->l.id::text, s.has_materials);
        elsif s.given ? 'grade' or scan_needs_rules(m, l, step, place) then
            j := scan_judge(m, l, s.given, moment.at, j.outcome, wait);
        end if;
        continue when j.outcome is null;
        if j.outcome ? 'status' then
            results := results || scan_refused(s.place, j.outcome);
            continue;
        end if;

        failed := j.outcome ? 'defect';
        moved := scan_move(m, l, step, place, failed);
        due := route_due_place(l, moved.steps_passed, moved.owed);
        results := results || row(s.place, null, s.target, s.address, moved.steps_passed, moved.steps_tried, failed, moved.owed,
                                  coalesce(j.outcome->>'grade', m.grade), j.parts, m.run_id is not null or s.given ? 'grade',
                                  m.holds is not null, m.serials[1], module_product(m, l), l.code, module_step(m, l, due),
                                  nullif(moment.warnings, '{}') || j.warnings
                                      || case when failed or s.given->>'code' <> m.serials[1] then scan_warnings(m, failed, s.given) end,
                                  j.materials)::scan_result;
        events := events || event_row('step', scan_summary(step, j.outcome), j.outcome || scan_marks(m, l, step, place, moved, due is null and not failed),
                                      s.target, s.given->>'station', moment.at, s.actor);
    end loop;
end $$;
