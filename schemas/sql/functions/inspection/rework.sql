create function module_lock(typed text) returns module language plpgsql as $$
declare
    wanted bigint := code_target(typed, 'module');
    m module;
begin
    select * into m from module where id = wanted for no key update;
    return m;
end $$;

create function module_answer(wanted bigint) returns jsonb language sql stable as $$
    select module_json(m) from module m where id = wanted
$$;

-- Fails a locked module outside a step: {defect, note, run, station, at}. Gives the event.
create function module_mark_failed(wanted bigint, args jsonb) returns bigint language plpgsql as $$
declare
    defect text := coalesce(args->>'defect', 'unspecified');
    in_run bigint;
    added bigint;
begin
    update module set failed = true where id = wanted returning run_id into in_run;
    added := event_append('failed', 'Found faulty: ' || defect || coalesce(' (' || (args->>'note') || ')', ''),
        jsonb_strip_nulls(jsonb_build_object('defect', defect, 'note', args->'note', 'run', args->'run')),
        wanted, args->>'station', (args->>'at')::timestamptz);
    perform run_hold_lot(in_run);
    return added;
end $$;

-- For a label that was scanned in place of a defect. It is no refusal, because the module has failed all the same.
create function defect_warnings(defect text) returns text[] language sql stable as $$
    select array(select format('The defect was recorded as %s, which is the serial of a module. Check that the right module has failed.', defect)
                 from code_find(defect) where kind = 'module')
$$;

-- {code, defect, note, station, at}. A failure is recorded wherever the module is.
create function module_fail(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
    timed moment := module_time(m, args->>'at');
    added bigint;
begin
    perform refuse(coalesce(timed.objection, state_objection(m, 'scrapped')));
    added := module_mark_failed(m.id, args || jsonb_build_object('at', timed.at));
    return module_answer(m.id) || jsonb_build_object('event', added) || warnings_json(timed.warnings || defect_warnings(args->>'defect'));
end $$;

-- The place of the step that a repair is for: the one that is due, or else the last required one, so that the
-- module has to pass again.
create function repair_place(m module, l lot) returns integer language sql immutable as $$
    select coalesce(module_due_place(m, l), (select max(place) from unnest(l.next_required) place))
$$;

-- How many steps still count after a repair.
create function steps_kept(m module, l lot, restart_at text) returns integer language plpgsql stable as $$
declare
    most integer := least(m.steps_passed, repair_place(m, l) - 1);
    place integer := array_position(l.route, restart_at);
begin
    if restart_at is not null and place is null then
        perform refuse(409, 'step_not_in_route', format('The route of %s has no step "%s".', m.serials[1], restart_at));
    elsif place > repair_place(m, l) then
        perform refuse(409, 'step_out_of_order',
            format('%s cannot restart at %s: it has not passed %s.', m.serials[1], restart_at, l.route[repair_place(m, l)]));
    end if;
    return least(place - 1, most);
end $$;

create function repair_limit_objection(m module, l lot, step text) returns jsonb language sql stable as $$
    select problem(409, 'too_many_repairs', format('%s has had %s at %s, and its product allows no more. Ask quality to scrap it.',
                                                   m.serials[1], counted(count(*), 'repair'), step))
    from events_in_force() where module_id = m.id and kind = 'repaired' and data->>'for_step' = step
    having count(*) >= (l.step_rules->step->'max_repairs')::integer
$$;

-- The lot's row orders a replacement with a change to the components of the whole lot, so that one sees the other.
create function repair_lock(typed text, parts jsonb) returns module language sql as $$
    select from lot where parts <> '[]' and id = (select lot_id from module where id = (select code_target(typed, 'module'))) for share;
    select module_lock(typed);
$$;

-- {code, action, restart_at, components, station, at}. Each component replaces a piece of that part.
create function module_repair(args jsonb) returns jsonb language plpgsql as $$
declare
    parts jsonb := components_lock(args->'components', true);
    m module := repair_lock(args->>'code', parts);
    timed moment := module_time(m, args->>'at');
    added bigint;
    warnings text[];
    l lot := (select lot from lot where id = m.lot_id);
    step text := l.route[repair_place(m, l)];
begin
    perform refuse(coalesce(timed.objection, state_objection(m, 'scrapped', 'shipped', 'in_test', 'packed')));
    if not m.failed and parts = '[]' then
        perform refuse(409, 'not_failed',
            format('%s has not failed. Record its failure first, or name the components that were replaced.', m.serials[1]));
    end if;
    perform refuse(repair_limit_objection(m, l, step));
    update module set failed = false, steps_passed = steps_kept(m, l, args->>'restart_at') where id = m.id returning * into m;
    added := event_append('repaired', 'Repaired: ' || (args->>'action'),
        jsonb_build_object('action', args->'action', 'steps_passed', m.steps_passed, 'due', module_due(m, l), 'for_step', step),
        m.id, args->>'station', timed.at);
    warnings := components_replace(m, parts, args || jsonb_build_object('at', timed.at), (select e from event e where id = added));
    return module_answer(m.id) || jsonb_build_object('event', added)
        || warnings_json(timed.warnings || warnings || part_number_warnings(l, parts) || components_paperwork_warnings(l, parts));
end $$;

-- {code, reason, station, at}
create function module_scrap(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
    timed moment := module_time(m, args->>'at');
    added bigint;
begin
    perform refuse(coalesce(timed.objection, state_objection(m, 'scrapped', 'shipped', 'in_test', 'packed', 'fitted')));
    update module set scrapped = true where id = m.id;
    added := event_append('scrapped', 'Scrapped: ' || (args->>'reason'), jsonb_build_object('reason', args->'reason'),
                         m.id, args->>'station', timed.at);
    return module_answer(m.id) || jsonb_build_object('event', added) || warnings_json(timed.warnings);
end $$;
