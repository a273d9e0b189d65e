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

-- Fails a locked module outside a step: {defect, note, station, at}.
create function module_mark_failed(wanted bigint, args jsonb) returns void language plpgsql as $$
declare
    defect text := coalesce(args->>'defect', 'unspecified');
    in_run bigint;
begin
    update module set failed = true where id = wanted returning run_id into in_run;
    perform event_append('failed', 'Found faulty: ' || defect || coalesce(' (' || (args->>'note') || ')', ''),
        jsonb_strip_nulls(jsonb_build_object('defect', defect, 'note', args->'note')),
        wanted, args->>'station', (args->>'at')::timestamptz);
    perform run_hold_lot(in_run);
end $$;

-- {code, defect, note, station, at}. A failure is recorded wherever the module is.
create function module_fail(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
    timed record := module_time(m, args->>'at');
begin
    perform refuse(coalesce(timed.objection, state_objection(m, 'scrapped')));
    perform module_mark_failed(m.id, args || jsonb_build_object('at', timed.at));
    return module_answer(m.id) || warnings_json(timed.warnings);
end $$;

-- How many steps still count after a repair: at most all but the last, so that it has to pass again.
create function steps_kept(m module, route text[], restart_at text) returns integer language plpgsql stable as $$
declare
    most integer := greatest(least(m.steps_passed, cardinality(route) - 1), 0);
    place integer := array_position(route, restart_at);
begin
    if restart_at is not null and place is null then
        perform refuse(409, 'step_not_in_route', format('The route of %s has no step "%s".', m.serials[1], restart_at));
    elsif place > most + 1 then
        perform refuse(409, 'step_out_of_order',
            format('%s cannot restart at %s: it has not passed %s.', m.serials[1], restart_at, route[most + 1]));
    end if;
    return coalesce(place - 1, most);
end $$;

-- {code, action, restart_at, components, station, at}. Each component replaces a piece of that part.
create function module_repair(args jsonb) returns jsonb language plpgsql as $$
declare
    parts jsonb := components_lock(args->'components', true);
    m module := module_lock(args->>'code');
    timed record := module_time(m, args->>'at');
    added bigint;
    warnings text[];
    route text[];
    kept integer;
begin
    perform refuse(coalesce(timed.objection, state_objection(m, 'scrapped', 'shipped', 'in_test', 'packed')));
    if not m.failed and parts = '[]' then
        perform refuse(409, 'not_failed',
            format('%s has not failed. Record its failure first, or name the components that were replaced.', m.serials[1]));
    end if;
    route := (select l.route from lot l where id = m.lot_id);
    kept := steps_kept(m, route, args->>'restart_at');
    update module set failed = false, steps_passed = kept where id = m.id;
    added := event_append('repaired', 'Repaired: ' || (args->>'action'),
        jsonb_build_object('action', args->'action', 'steps_passed', kept, 'due', route[kept + 1]),
        m.id, args->>'station', timed.at);
    warnings := components_replace(m, parts, args || jsonb_build_object('at', timed.at), (select e from event e where id = added));
    return module_answer(m.id) || warnings_json(timed.warnings || warnings);
end $$;

-- {code, reason, station, at}
create function module_scrap(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
    timed record := module_time(m, args->>'at');
begin
    perform refuse(coalesce(timed.objection, state_objection(m, 'scrapped', 'shipped', 'in_test', 'packed', 'fitted')));
    update module set scrapped = true where id = m.id;
    perform event_append('scrapped', 'Scrapped: ' || (args->>'reason'), jsonb_build_object('reason', args->'reason'),
                         m.id, args->>'station', timed.at);
    return module_answer(m.id) || warnings_json(timed.warnings);
end $$;
