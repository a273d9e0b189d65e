create function step_objection(m module, l lot, step text) returns jsonb language plpgsql stable as $$
declare
    due text := l.route[m.steps_passed + 1];
    place integer := array_position(l.route, step);
    extra jsonb := jsonb_build_object('serial', m.serials[1], 'due', due);
    rest text := coalesce(due || ' is due.', 'Its route is complete.');
begin
    if place is null then
        return problem(409, 'step_not_in_route',
            format('The route of %s has no step "%s". %s', m.serials[1], step, rest), extra);
    elsif place <= m.steps_passed then
        return problem(409, 'already_passed', format('%s has already passed %s. %s', m.serials[1], step, rest), extra);
    end if;
    return problem(409, 'step_out_of_order', format('%s is not ready for %s: %s', m.serials[1], step, rest), extra);
end $$;

-- What a scan says of its module, as inspection_outcome gives it, or why it is refused. Bad news is recorded also
-- out of turn and wherever the module is, unless the module is scrapped or already waits for that very repair.
create function scan_verdict(m module, l lot, scan jsonb) returns jsonb language plpgsql stable as $$
declare
    step text := scan->>'step';
    place integer := array_position(l.route, step);
    objection jsonb := coalesce(module_objection(m, l, 'step'),
                                case when place is distinct from m.steps_passed + 1 then step_objection(m, l, step) end);
    outcome jsonb := '{"result": "pass"}';
begin
    if place is null or m.scrapped or (m.failed and place > m.steps_passed) then
        return objection;
    elsif scan ?| '{measurements,defect}' or scan->>'result' = 'fail' or step = any(l.measured_steps) then
        outcome := inspection_outcome(scan, l.product, step);
    end if;
    return case when outcome ? 'defect' or outcome->>'code' <> 'measurement_required' then outcome else coalesce(objection, outcome) end;
end $$;

-- Applies the body of POST /scans to a module that the caller has locked. Gives the answer, or a problem,
-- which has a `status`; or null, when it is not to wait and needs a lock that may be taken. It raises nothing
-- and writes only after its last check, so that scans can share a transaction without a savepoint each.
create function scan_apply(m module, scan jsonb, wait boolean default true) returns jsonb language plpgsql as $$
declare
    l lot := (select lot from lot where id = m.lot_id);
    step text := scan->>'step';
    place integer := array_position(l.route, step);
    in_turn boolean := place = m.steps_passed + 1;
    timed record := module_time(m, scan->>'at');
    outcome jsonb := coalesce(timed.objection, scan_verdict(m, l, scan));
    passed boolean := not outcome ? 'defect';
    kept integer := case when passed then place else least(m.steps_passed, place - 1) end;
    parts jsonb;
    objection jsonb;
    added bigint;
begin
    if outcome ? 'status' then
        return outcome;
    elsif m.run_id is not null and not wait then
        return null;
    elsif scan ? 'components' then
        parts := components_lock(scan->'components', wait);
        objection := components_objection(m, parts);
        if parts is null or objection is not null then
            return objection;
        end if;
    end if;

    update module set steps_passed = kept, failed = not passed, steps_tried = greatest(m.steps_tried, case when in_turn then place end)
    where id = m.id;
    outcome := outcome || jsonb_strip_nulls(jsonb_build_object('step', step, 'retest', nullif(place <= m.steps_tried, false),
        'finished', nullif(passed and place = cardinality(l.route), false), 'steps_passed', case when not in_turn then kept end));
    added := event_append('step', case when passed then 'Passed ' || step else 'Failed ' || step || outcome_cause(outcome) end,
                          outcome, m.id, scan->>'station', timed.at);
    if parts is not null then
        perform components_fit(m, parts, scan || jsonb_build_object('at', timed.at), coalesce(timed.at, clock_timestamp()));
    end if;
    if not passed and module_place(m, null) <> 'on_line' then
        perform run_hold_lot(m.run_id);
        timed.warnings := timed.warnings || format('%s has failed, and is %s.', m.serials[1], module_whereabouts(m));
    end if;
    return (outcome - 'measurements') || warnings_json(timed.warnings)
        || coalesce((select jsonb_build_object('held', holds is not null) from module
                     where id = m.id and (parts is not null or holds is not null)), '{}')
        || jsonb_build_object('event', added, 'serial', m.serials[1], 'product', l.product, 'lot', l.code, 'due', l.route[kept + 1]);
end $$;

-- Waits for the locks of a scan. Those of its components come first, as they do for a hold.
create function scan_lock(wanted bigint, scan jsonb) returns module language plpgsql as $$
declare
    m module;
begin
    if scan ? 'components' then
        perform components_lock(scan->'components', true);
    end if;
    select * into m from module where id = wanted for no key update;
    return m;
end $$;

-- Finds and locks the scan's module, and applies the scan. Gives what scan_apply gives.
create function scan_take(scan jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(scan->>'code');
begin
    if hit.kind is distinct from 'module' then
        return code_objection(scan->>'code', hit, 'module');
    end if;
    return scan_apply(scan_lock(hit.target, scan), scan);
end $$;
