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

-- Applies the body of POST /scans to a module that the caller has locked. Gives the answer, or a problem,
-- which has a `status`; or null, when it is not to wait and its components need a lock that is taken. It
-- raises nothing and writes only after its last check, so that scans can share a transaction without a
-- savepoint each.
create function scan_apply(m module, scan jsonb, wait boolean default true) returns jsonb language plpgsql as $$
declare
    l lot;
    step text := scan->>'step';
    at timestamptz := scan->>'at';
    outcome jsonb := '{"result": "pass"}';
    parts jsonb;
    objection jsonb;
    passed boolean;
    added bigint;
begin
    select * into l from lot where id = m.lot_id;
    objection := coalesce(time_objection(at), module_objection(m, l, 'step'),
        case when l.route[m.steps_passed + 1] is distinct from step then step_objection(m, l, step) end);
    if objection is not null then
        return objection;
    end if;
    if scan ?| '{measurements,defect}' or scan->>'result' = 'fail' or step = any(l.measured_steps) then
        outcome := inspection_outcome(scan, l.product, step);
        if outcome ? 'status' then
            return outcome;
        end if;
    end if;
    if scan ? 'components' then
        parts := components_resolve(scan->'components');
        if not components_lock(parts, wait) then
            return null;
        end if;
        objection := components_objection(m, parts);
        if objection is not null then
            return objection;
        end if;
    end if;

    passed := not outcome ? 'defect';
    update module set steps_passed = m.steps_passed + passed::integer, failed = not passed,
                      steps_tried = greatest(m.steps_tried, m.steps_passed + 1)
    where id = m.id;
    outcome := outcome || jsonb_build_object('step', step);
    if m.steps_passed < m.steps_tried then
        outcome := outcome || '{"retest": true}';
    end if;
    if passed and m.steps_passed + 1 = cardinality(l.route) then
        outcome := outcome || '{"finished": true}';
    end if;
    if passed then
        added := event_append('step', 'Passed ' || step, outcome, m.id, scan->>'station', at);
    else
        added := event_append('step', 'Failed ' || step || outcome_cause(outcome), outcome, m.id, scan->>'station', at);
    end if;
    if parts is not null then
        perform components_fit(m, parts, scan);
        outcome := outcome || (select jsonb_build_object('held', holds is not null) from module where id = m.id);
    end if;
    return (outcome - 'measurements') || jsonb_build_object('event', added, 'serial', m.serials[1], 'product', l.product,
        'lot', l.code, 'due', l.route[m.steps_passed + passed::integer + 1]);
end $$;

-- Waits for the locks of a scan. Those of its components come first, as they do for a hold.
create function scan_lock(wanted bigint, scan jsonb) returns module language plpgsql as $$
declare
    m module;
begin
    if scan ? 'components' then
        perform components_lock(components_resolve(scan->'components'), true);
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
