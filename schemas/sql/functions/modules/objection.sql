-- What keeps a module from going on.

create function held_objection(m module) returns jsonb language sql stable as $$
    select problem(409, 'held',
        format('%s%s is on hold %s: %s', m.serials[1], (select ' in box ' || code from container where id = m.box_id), h.code, h.reason),
        jsonb_build_object('hold', h.code))
    from hold h where h.id = m.holds[1]
$$;

-- The first of `states` that the module is in, as a problem; null when it is in none. 'scrapped' includes void.
create function state_objection(m module, variadic states text[]) returns jsonb language plpgsql stable as $$
declare
    serial text := m.serials[1];
    state text;
    objection jsonb;
begin
    foreach state in array states loop
        if state = 'scrapped' and m.scrapped then
            objection := problem(409, 'scrapped', format('%s has been scrapped.', serial));
        elsif state = 'scrapped' and m.void then
            objection := problem(409, 'voided', format('%s is %s. Use another label, or ask quality.', serial, module_whereabouts(m)));
        elsif state = 'shipped' and m.shipment_id is not null then
            objection := shipped_objection(serial, m.shipment_id);
        elsif state = 'shipped' and m.host_id is not null then
            select shipped_objection(format('%s is inside %s, which', serial, serials[1]), shipment_id)
            into objection from host_outermost(m.host_id);
        elsif state = 'held' and m.holds is not null then
            objection := held_objection(m);
        elsif state = 'in_test' and m.run_id is not null then
            select problem(409, 'in_test', format('%s is under test in run %s.', serial, code), jsonb_build_object('run', code))
            into objection from run where id = m.run_id;
        elsif state = 'failed' and m.failed then
            objection := problem(409, 'needs_repair',
                format('%s has failed (%s). It must be repaired or scrapped.', serial, module_defect(m)));
        elsif state = 'packed' and m.box_id is not null then
            select problem(409, 'already_packed', format('%s is in box %s. Unpack it first.', serial, code),
                           jsonb_build_object('container', code))
            into objection from container where id = m.box_id;
        elsif state = 'fitted' and m.host_id is not null then
            select problem(409, 'fitted', format('%s is fitted in %s.', serial, serials[1]), jsonb_build_object('fitted_in', serials[1]))
            into objection from module where id = m.host_id;
        elsif state = 'sample' and m.sample then
            objection := problem(409, 'tested_sample',
                format('%s was a sample in a reliability test. Release it, or keep it out of the shipment.', serial));
        end if;
        exit when objection is not null;
    end loop;
    return objection || jsonb_build_object('serial', serial);
end $$;

create function route_objection(m module, l lot) returns jsonb language sql stable as $$
    select case when module_due_place(m, l) is not null then problem(409, 'route_incomplete',
        format('%s has not passed its route: %s is due.', m.serials[1], l.route[module_due_place(m, l)]),
        jsonb_build_object('serial', m.serials[1], 'due', l.route[module_due_place(m, l)])) end
$$;

create function module_is_stopped(m module) returns boolean language sql immutable as $$
    select m.scrapped or m.void or m.failed or m.shipment_id is not null or m.holds is not null or m.run_id is not null
$$;

-- Why a module may not take part in `action` (step, pack or ship), as a problem; null when it may.
create function module_objection(m module, l lot, action text) returns jsonb language plpgsql stable as $$
begin
    if module_is_stopped(m) then
        return state_objection(m, 'scrapped', 'shipped', 'held', 'in_test', 'failed');
    elsif action = 'step' then
        return null;
    end if;
    return coalesce(route_objection(m, l), state_objection(m, 'fitted'),
                    case when action = 'ship' then state_objection(m, 'sample') end, children_objection(array[m.id]));
end $$;

-- A row for each module of which module_objection may say something; most modules of a set need not be asked.
-- Whether the plant fits modules into modules at all is looked up once for a statement.
create function module_doubts(m module, l lot) returns setof bigint language sql stable as $$
    select m.id where module_is_stopped(m) or module_due_place(m, l) is not null or m.host_id is not null or m.sample
                   or (exists (select from component where child_id is not null and removed_event is null)
                       and exists (select from component where module_id = m.id and child_id is not null offset 0))
$$;

-- A module is no better than the modules inside it.
create function children_objection(modules bigint[]) returns jsonb language plpgsql stable set plan_cache_mode = force_generic_plan as $$
begin
    -- Few modules hold others, and the recursive search would double the cost of packing.
    if not exists (select from component where module_id = any(modules) and child_id is not null) then
        return null;
    end if;
    return (select objection || jsonb_build_object('detail', format('%s It is fitted in %s.', objection->>'detail',
                                                                    (select serials[1] from module where id = m.host_id)))
            from module m join lot l on l.id = m.lot_id, coalesce(state_objection(m, 'held', 'failed'), route_objection(m, l)) objection
            where m.id = any(array(select module_children(modules))) and objection is not null limit 1);
end $$;

-- module_objection for the locked modules of containers.
create function contents_objection(modules bigint[], action text) returns jsonb language plpgsql stable as $$
begin
    return coalesce(
        (select module_objection(m, l, action) from module m join lot l on l.id = m.lot_id
         where m.id = (select m.id from module m join lot l on l.id = m.lot_id
                       where m.id = any(modules) and (holds is not null or failed or (sample and action = 'ship')
                                                      or module_due_place(m, l) is not null)
                       order by holds is null, m.id limit 1)),
        children_objection(modules));
end $$;

-- The id of the first held module in a box or on a pallet.
create function container_first_held(c container) returns bigint language plpgsql stable as $$
begin
    if c.kind = 'box' then
        return (select min(id) filter (where holds is not null) from module where box_id = c.id);
    end if;
    return (select min(id) from module where id = any(array(select modules_of(c.kind, c.id))) and holds is not null);
end $$;

-- Why a box or pallet takes nothing more while a module in it is held; null when none is.
create function container_held_objection(c container) returns jsonb language plpgsql stable as $$
declare
    held bigint := container_first_held(c);
begin
    if held is null then
        return null;
    end if;
    return (select objection || jsonb_build_object('detail', format('%s %s is stopped. %s', initcap(c.kind), c.code, objection->>'detail'))
            from module m, state_objection(m, 'held') objection where m.id = held);
end $$;

-- Why `item` is no longer ours to handle; null when `shipped_in` is.
create function shipped_objection(item text, shipped_in bigint) returns jsonb language sql stable as $$
    select problem(409, 'already_shipped',
        format('%s was shipped to %s on %s, in %s. Record its return first.', item, customer, shipped_at::date, code),
        jsonb_build_object('shipment', code))
    from shipment where id = shipped_in
$$;
