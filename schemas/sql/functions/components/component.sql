-- Fitting and removing components. `parts` is what components_resolve gives.

-- Adds to each {part, lot, serial} its keys, and for a module on record its child_id and, unless given, its lot.
create function components_resolve(given jsonb) returns jsonb language plpgsql stable as $$
begin
    return (
        select coalesce(jsonb_agg(jsonb_strip_nulls(item || jsonb_build_object(
            'child_id', child.id, 'lot', spelled.lot, 'part_key', spelling_key(item->>'part'),
            'lot_key', spelling_key(spelled.lot), 'serial_key', spelling_key(item->>'serial'))) order by place), '[]')
        from jsonb_array_elements(given) with ordinality listed(item, place)
        left join lateral (select m.id, m.lot_id from code c join module m on m.id = c.target
                           where c.code = spelling_key(item->>'serial') and c.kind = 'module' limit 1) child on true,
        lateral (select coalesce(item->>'lot', (select code from lot where id = child.lot_id))) spelled(lot));
end $$;

create function component_rows(parts jsonb) returns setof component language sql immutable rows 3 as $$
    select * from jsonb_populate_recordset(null::component, parts)
$$;

-- Fitting shares a gate that placing or releasing a hold on that component shuts, so neither misses the
-- other. Keys share 256 gates, which keeps an import of any size within PostgreSQL's table of locks.
create function component_gate(key text) returns bigint language sql immutable as $$
    select hashtextextended('component ' || (hashtext(key) & 255), 0)
$$;

-- Modules are fitted into modules one at a time, so that no two fittings close a ring together.
create function nesting_gate() returns bigint language sql immutable as $$
    select hashtextextended('nesting', 0)
$$;

-- Takes the locks for fitting. False when it is not to wait, and would have to.
create function components_lock(parts jsonb, wait boolean) returns boolean language plpgsql as $$
declare
    children bigint[] := array(select distinct child_id from component_rows(parts) where child_id is not null);
    gates bigint[] := array(select distinct component_gate(key) from component_rows(parts), unnest(array[lot_key, serial_key]) key
                            where key is not null order by 1);
begin
    if wait then
        perform pg_advisory_xact_lock_shared(gate) from unnest(gates) gate;
    elsif not (select coalesce(bool_and(pg_try_advisory_xact_lock_shared(gate)), true) from unnest(gates) gate) then
        return false;
    end if;
    if children = '{}' then
        return true;
    elsif wait then
        perform pg_advisory_xact_lock(nesting_gate());
        perform from module where id = any(children) order by id for no key update;
    end if;
    return wait;
end $$;

create function child_objection(host module, child module) returns jsonb language sql stable as $$
    select case
        when child.id = host.id or child.id in (select module_hosts(array[host.id])) then
            problem(409, 'component_cycle',
                format('%s cannot be fitted into %s: it would end up inside itself.', child.serials[1], host.serials[1]))
        when child.host_id is distinct from host.id then
            state_objection(child, 'scrapped', 'shipped', 'held', 'in_test', 'failed', 'packed', 'fitted', 'sample')
    end
$$;

-- Why `parts` cannot go into a locked module, or for a null one into a whole lot; null when they can.
create function components_objection(host module, parts jsonb) returns jsonb language plpgsql stable as $$
declare
    c component;
    objection jsonb;
    seen text[];
begin
    for c in select * from component_rows(parts) loop
        if '' in (c.part_key, c.lot_key, c.serial_key) or coalesce(c.lot_key, c.serial_key) is null then
            return problem(422, 'invalid_component',
                format('The component "%s" needs a lot or a serial, and each text needs a letter or a digit.', c.part));
        end if;
        continue when c.serial is null;
        if host.id is null then
            return problem(422, 'invalid_component', format('The serial %s can be in one module only, not in a whole lot.', c.serial));
        elsif c.child_id::text = any(seen) then
            return problem(422, 'invalid_component', format('The module %s is given twice.', c.serial));
        elsif c.child_id is not null then
            seen := seen || c.child_id::text;
            select child_objection(host, child) into objection from module child where id = c.child_id;
        else
            select problem(409, 'component_in_use', format('The %s %s is already fitted in %s.', c.part, c.serial, m.serials[1]),
                           jsonb_build_object('serial', m.serials[1]))
            into objection from component other join module m on m.id = other.module_id
            where other.serial_key = c.serial_key and other.part_key = c.part_key and other.removed_event is null
              and other.lot_key is not distinct from c.lot_key and other.module_id <> host.id;
        end if;
        exit when objection is not null;
    end loop;
    return objection;
end $$;

-- `host` is null for a whole lot.
create function component_event(kind text, c component, host bigint, args jsonb) returns bigint language plpgsql as $$
declare
    whole text := case when host is null then (select code from lot where id = c.lot_id) end;
    added bigint := event_append(kind,
        concat(case kind when 'component_fitted' then 'Fitted ' else 'Removed ' end, c.part, ' ' || c.serial, ' of lot ' || c.lot,
               ' in all of lot ' || whole, case when c.child_id is not null then (select ' in ' || serials[1] from module where id = host) end,
               ': ' || (args->>'reason')),
        jsonb_strip_nulls(jsonb_build_object('part', c.part, 'component_lot', c.lot, 'component_serial', c.serial,
            'component_module', (select serials[1] from module where id = c.child_id), 'lot', whole, 'reason', args->'reason')),
        host, args->>'station', (args->>'at')::timestamptz);
begin
    if host is null then
        perform event_link(added, 'lot', c.lot_id);
    elsif c.child_id is not null then
        perform event_link(added, 'module', c.child_id);
    end if;
    return added;
end $$;

-- Records what has been locked and checked, and is not on record yet. Gives how many were new. For a whole
-- lot, `host` has only its lot_id. A module gets its own record also of what its lot has, since the lot's
-- may prove a mistake.
create function components_fit(host module, parts jsonb, args jsonb) returns integer language plpgsql as $$
declare
    c component;
    added integer := 0;
begin
    for c in select * from component_rows(parts) loop
        continue when exists (
            select from module_components(host) had
            where had.module_id is not distinct from host.id and had.removed_event is null and (had.child_id = c.child_id
                or (had.part_key, had.lot_key, had.serial_key) is not distinct from (c.part_key, c.lot_key, c.serial_key)));
        c.lot_id := host.lot_id;
        c.event_id := component_event('component_fitted', c, host.id, args);
        insert into component (lot_id, module_id, child_id, event_id, part, lot, serial, part_key, lot_key, serial_key)
        values (c.lot_id, host.id, c.child_id, c.event_id, c.part, c.lot, c.serial, c.part_key, c.lot_key, c.serial_key);
        if c.child_id is not null then
            update module set host_id = host.id where id = c.child_id;
        end if;
        perform holds_catch_fitted(host, c);
        added := added + 1;
    end loop;
    return added;
end $$;

-- Takes out what is fitted as `part`; with `which`, only that lot or serial. Gives how many it took out.
create function components_take_out(host module, part text, which text, args jsonb) returns integer language plpgsql as $$
declare
    c component;
    previous component;
    added bigint;
    removed integer := 0;
begin
    perform refuse(state_objection(host, 'shipped'));
    for c in select * from module_components(host) had
             where had.removed_event is null and had.part_key = spelling_key(components_take_out.part)
               and (which is null or spelling_key(which) in (had.lot_key, had.serial_key))
             order by had.lot_key, had.serial_key, had.id loop
        -- The module's record and its lot's are of one component.
        if (c.lot_key, c.serial_key) is distinct from (previous.lot_key, previous.serial_key) then
            added := component_event('component_removed', c, host.id, args);
            removed := removed + 1;
        end if;
        previous := c;
        if c.module_id is null and host.id is not null then
            insert into component_exception values (c.id, host.id, added);
        else
            update component set removed_event = added where id = c.id;
            update module set host_id = null where id = c.child_id;
        end if;
    end loop;
    if removed = 0 and which is not null then
        perform refuse(409, 'component_not_fitted', format('%s has no %s %s.', args->>'code', part, which));
    end if;
    return removed;
end $$;

create function components_replace(host module, parts jsonb, args jsonb) returns void language plpgsql as $$
begin
    perform components_take_out(host, item->>'part', item->>'replaces', args) from jsonb_array_elements(parts) item;
    perform refuse(components_objection(host, parts));
    perform components_fit(host, parts, args);
end $$;

-- Locks the module or lot of a code, and gives it as components_fit takes it.
create function component_host_lock(hit code) returns module language plpgsql as $$
declare
    host module;
begin
    if hit.kind = 'module' then
        select * into host from module where id = hit.target for no key update;
    else
        select id into host.lot_id from lot where id = hit.target for no key update;
    end if;
    return host;
end $$;

-- {code, components, station, at}. Gives {added: a count}, or a problem, and raises nothing. What was built
-- in can be recorded at any time, also after shipping.
create function components_take(args jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(args->>'code');
    parts jsonb := components_resolve(args->'components');
    host module;
    objection jsonb := coalesce(code_objection(args->>'code', hit, 'module', 'lot'), time_objection((args->>'at')::timestamptz));
begin
    if objection is not null then
        return objection;
    end if;
    perform components_lock(parts, true);
    host := component_host_lock(hit);
    objection := components_objection(host, parts);
    if objection is not null then
        return objection;
    end if;
    return jsonb_build_object('added', components_fit(host, parts, args));
end $$;

-- The same for one {code, part, lot, serial, station, at}. Gives {added: whether it was new}, or a problem.
create function component_take(args jsonb) returns jsonb language sql as $$
    select case when outcome ? 'status' then outcome else jsonb_build_object('added', outcome->'added' <> '0') end
    from components_take(args || jsonb_build_object('components', jsonb_build_array(
        jsonb_build_object('part', args->'part', 'lot', args->'lot', 'serial', args->'serial')))) outcome
$$;

create function components_answer(hit code) returns jsonb language sql stable as $$
    select jsonb_build_object('code', hit.code, 'components',
        case hit.kind when 'module' then module_genealogy(hit.target) else lot_genealogy(hit.target) end,
        'held', exists (select from module where id in (select modules_of(hit.kind, hit.target)) and holds is not null))
$$;

create function components_record(args jsonb) returns jsonb language plpgsql as $$
declare
    outcome jsonb := components_take(args);
begin
    perform refuse(outcome) where outcome ? 'status';
    return outcome || components_answer(code_find(args->>'code'));
end $$;

-- {code, part, lot or serial, reason}
create function components_remove(args jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(args->>'code');
    removed integer;
begin
    perform refuse(code_objection(args->>'code', hit, 'module', 'lot'));
    removed := components_take_out(component_host_lock(hit), args->>'part', coalesce(args->>'serial', args->>'lot'), args);
    if removed = 0 then
        perform refuse(409, 'component_not_fitted', format('%s has no %s.', hit.code, args->>'part'));
    end if;
    return jsonb_build_object('removed', removed) || components_answer(hit);
end $$;
