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
-- which has a `status`. It raises nothing and writes only after its last check, so that scans can share a
-- transaction without a savepoint each.
create function scan_apply(m module, scan jsonb) returns jsonb language plpgsql as $$
declare
    l lot;
    step text := scan->>'step';
    passed boolean := scan->>'result' is distinct from 'fail';
    at timestamptz := scan->>'at';
    objection jsonb;
begin
    select * into l from lot where id = m.lot_id;
    objection := coalesce(time_objection(at), module_objection(m, l, 'step'),
        case when l.route[m.steps_passed + 1] is distinct from step then step_objection(m, l, step) end);
    if objection is not null then
        return objection;
    end if;

    if passed then
        m.steps_passed := m.steps_passed + 1;
        update module set steps_passed = m.steps_passed where id = m.id;
    end if;
    return jsonb_build_object(
        'event', event_append('step', case when passed then 'Passed ' else 'Failed ' end || step,
            jsonb_build_object('step', step, 'result', case when passed then 'pass' else 'fail' end),
            m.id, scan->>'station', at),
        'serial', m.serials[1], 'product', l.product, 'lot', l.code, 'step', step,
        'result', case when passed then 'pass' else 'fail' end, 'due', l.route[m.steps_passed + 1]);
end $$;

-- Finds and locks the scan's module, and applies the scan. Gives what scan_apply gives.
create function scan_take(scan jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(scan->>'code');
    m module;
begin
    if hit.kind is distinct from 'module' then
        return code_objection(scan->>'code', hit, 'module');
    end if;
    select * into m from module where id = hit.target for no key update;
    return scan_apply(m, scan);
end $$;
