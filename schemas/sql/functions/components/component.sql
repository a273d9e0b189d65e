-- Recording components. `parts` is what components_resolve gives.

-- Its lot, also by a supplier's number, and every serial that it has had.
create function module_codes(m module, l lot) returns text[] language sql stable as $$
    select array_remove(array[spelling_key(l.code), l.supplier_key], null) || m.serials
        || array(select unnest(former_serials) from batch where relabelled_id = m.id)
$$;

-- Adds to each {part, lot, serial, position, count, replaces} its keys, and for a module on record its child_id
-- and, unless given, its lot. Equal entries without a serial become one, with their count.
create function components_resolve(given jsonb) returns jsonb language plpgsql stable as $$
begin
    return (
        with keyed as materialized (
            select place, jsonb_strip_nulls(item || jsonb_build_object(
                'child_id', child.id, 'child_codes', child.codes, 'lot', spelled.lot, 'serial', spelled.serial,
                'part_key', spelling_key(item->>'part'), 'lot_key', spelling_key(spelled.lot), 'serial_key', spelling_key(spelled.serial),
                'position_key', spelling_key(item->>'position'), 'replaces_key', spelling_key(item->>'replaces'))) as item
            from jsonb_array_elements(given) with ordinality listed(item, place)
            -- A module's serial is its serial, also when it was entered as a lot.
            left join lateral (select m.id, l.code as lot, module_codes(m, l) as codes
                               from code c join module m on m.id = c.target join lot l on l.id = m.lot_id
                               where c.code = spelling_key(coalesce(item->>'serial', item->>'lot')) and c.kind = 'module'
                                 and not module_is_withdrawn(m) limit 1) child on true,
            lateral (select coalesce(case when child.id is null or item ? 'serial' then item->>'lot' end, child.lot),
                            coalesce(item->>'serial', case when child.id is not null then item->>'lot' end) offset 0) spelled(lot, serial))
        select coalesce(jsonb_agg(item order by place), '[]') from (
            select min(place) as place, (array_agg(item order by place))[1] || case when count(*) = 1 then '{}' else
                       jsonb_build_object('count', sum(coalesce((item->'count')::integer, 1))) end as item
            from keyed
            group by item->'part_key', item->'lot_key', item->'position_key', item->'replaces_key', case when item ? 'serial' then place end) merged);
end $$;

create function component_rows(parts jsonb) returns setof component language sql immutable rows 3 as $$
    select * from jsonb_populate_recordset(null::component, parts)
$$;

-- Fitting shares a gate that placing or releasing a hold on that component shuts, so neither misses the
-- other. Keys share 256 gates, which keeps an import of any size within PostgreSQL's table of locks.
create function component_gate(key text) returns bigint language sql immutable as $$
    select hashtextextended('component ' || (hashtext(key) & 255)::text, 0)
$$;

-- Fitting also shares the gate that registering shuts for the serials that begin alike.
create function registration_gate(key text) returns bigint language sql immutable as $$
    select hashtextextended('registration ' || (hashtext(left(key, 2)) & 255)::text, 0)
$$;

-- Modules are fitted into modules one at a time, so that no two fittings close a ring together.
create function nesting_gate() returns bigint language sql immutable as $$
    select hashtextextended('nesting', 0)
$$;

-- Takes the locks for fitting, and gives `parts`. Null when it is not to wait, and would have to.
create function components_lock(given jsonb, wait boolean) returns jsonb language plpgsql as $$
declare
    gates bigint[] := array(
        select distinct gate from jsonb_array_elements(given) item, unnest(array[spelling_key(item->>'lot'), spelling_key(item->>'serial')]) key,
               unnest(array[component_gate(key), registration_gate(key)]) gate
        where key is not null order by 1);
    parts jsonb;
begin
    if wait then
        perform pg_advisory_xact_lock_shared(gate) from unnest(gates) gate;
    elsif not (select coalesce(bool_and(pg_try_advisory_xact_lock_shared(gate)), true) from unnest(gates) gate) then
        return null;
    end if;
    parts := components_resolve(given);
    if not parts @? '$[*].child_id' then
        return parts;
    elsif not wait then
        return null;
    end if;
    perform pg_advisory_xact_lock(nesting_gate());
    perform from container where id = any(array(
        select unnest(array[box.id, box.pallet_id]) from module m join container box on box.id = m.box_id
        where m.id = any(array(select child_id from component_rows(parts))) and module_is_received(m)))
    order by kind desc, id for no key update;
    perform from module where id = any(array(select child_id from component_rows(parts))) order by id for no key update;
    return parts;
end $$;

-- A held module is not to be fitted. But one that went in before its hold, or whose host is packed by now, is in
-- there all the same, and only its record lets the hold reach the host.
create function child_objection(host module, child module, at timestamptz) returns jsonb language sql stable as $$
    select case
        when child.id = host.id or child.id in (select module_hosts(array[host.id])) then
            problem(409, 'component_cycle',
                format('%s cannot be fitted into %s: it would end up inside itself.', child.serials[1], host.serials[1]))
        when child.host_id is distinct from host.id then state_objection(child, variadic array_remove(
            array_remove('{scrapped,shipped,held,in_test,failed,packed,fitted,sample}'::text[], case when module_is_received(child) then 'packed' end),
            case when host.box_id is not null or at < (select min(placed_at) from hold where id = any(child.holds)) then 'held' end))
    end
$$;

-- Whether two records are of one piece. Only different lots tell two equal serials apart.
create function component_is_same_piece(one component, other component) returns boolean language sql immutable as $$
    select coalesce(one.child_id = other.child_id, false)
        or (one.serial_key = other.serial_key and one.part_key = other.part_key and coalesce(lot_bare(one.lot_key) = lot_bare(other.lot_key), true))
$$;

-- A module's serial with O for 0, I for 1 or a label's S in front would pass for a foreign part, and a recall of that
-- module's lot would miss its host. A record that has a lot is found by that lot.
create function component_lookalike_objection(c component) returns jsonb language plpgsql stable as $$
begin
    return (
        select problem(409, 'component_lookalike',
                       format('%s is not on record. Did you mean the module %s? If it is another part, give its lot too.', c.serial, code),
                       jsonb_build_object('suggestion', code))
        from code where code in (translate(c.serial_key, 'OI', '01'), substring(c.serial_key from '^S(.+)'))
                    and code <> c.serial_key and kind = 'module' limit 1);
end $$;

-- Why `parts` cannot go into a locked module, or for a null one into a whole lot; null when they can.
create function components_objection(host module, parts jsonb, at timestamptz default null) returns jsonb language plpgsql stable as $$
declare
    c component;
    objection jsonb;
    seen text[];
begin
    for c in select * from component_rows(parts) loop
        if '' in (c.part_key, c.lot_key, c.serial_key, c.position_key) or coalesce(c.lot_key, c.serial_key) is null then
            return problem(422, 'invalid_component',
                format('The component "%s" needs a lot or a serial, and each text needs a letter or a digit.', c.part));
        end if;
        continue when c.serial is null;
        if host.id is null then
            return problem(422, 'invalid_component', format('The serial %s can be in one module only, not in a whole lot.', c.serial));
        elsif c.count > 1 then
            return problem(422, 'invalid_component', format('The serial %s is that of one piece, not of %s.', c.serial, c.count));
        elsif c.child_id::text = any(seen) then
            return problem(422, 'invalid_component', format('The module %s is given twice.', c.serial));
        elsif c.child_id is not null then
            seen := seen || c.child_id::text;
            select child_objection(host, child, at) into objection from module child where id = c.child_id;
        else
            select problem(409, 'component_in_use', format('The %s %s is already fitted in %s.', c.part, c.serial, m.serials[1]),
                           jsonb_build_object('serial', m.serials[1]))
            into objection from component other join module m on m.id = other.module_id
            where other.serial_key = c.serial_key and other.removed_event is null and other.module_id <> host.id
              and component_is_same_piece(other, c);
            if objection is null and c.lot is null and c.serial_key ~ '^S|[OI]' then
                objection := component_lookalike_objection(c);
            end if;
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
        concat(case kind when 'component_fitted' then 'Fitted ' else 'Removed ' end, nullif(c.count, 1) || ' x ', c.part, ' ' || c.serial,
               ' of lot ' || c.lot, ' at ' || c.position, ' in all of lot ' || whole,
               case when c.child_id is not null then (select ' in ' || serials[1] from module where id = host) end,
               ': ' || (args->>'reason')),
        jsonb_strip_nulls(jsonb_build_object('part', c.part, 'component_lot', c.lot, 'component_serial', c.serial,
            'component_module', (select serials[1] from module where id = c.child_id), 'lot', whole, 'reason', args->'reason',
            'position', c.position, 'count', c.count, 'part_number', c.part_number, 'quantity', c.quantity,
            'date_code', c.date_code, 'raw', c.raw)),
        host, args->>'station', (args->>'at')::timestamptz);
begin
    if host is null then
        perform event_link(added, 'lot', c.lot_id);
    elsif c.child_id is not null then
        perform event_link(added, 'module', c.child_id);
    end if;
    return added;
end $$;

-- The record that `c` only repeats, with a null id when there is none. A module gets its own record also of what
-- its lot has, since the lot's may prove a mistake. A repair's pieces are new ones, and no earlier record repeats them.
create function component_repeated(host module, c component) returns component language plpgsql stable as $$
begin
    return (
        select had from module_components(host) had
        where had.module_id is not distinct from host.id and had.removed_event is null
          and (component_is_same_piece(had, c)
               or (c.repair_event is null and c.serial_key is null and had.serial_key is null
                   and (had.part_key, lot_bare(had.lot_key), had.position_key) is not distinct from (c.part_key, lot_bare(c.lot_key), c.position_key)
                   and (had.repair_event is null or (coalesce(c.at >= had.at, true) and coalesce(c.count, 1) <= coalesce(had.count, 1)))))
        order by had.id desc limit 1);
end $$;

-- Puts a locked module into another. A supplier's panel comes straight out of its box.
create function child_move_in(child_id bigint, host module, station text) returns void language plpgsql as $$
begin
    perform unpack_for_fitting(m, host, station) from module m
    where id = child_id and box_id is not null and shipment_id is null and module_is_received(m);
    update module set host_id = host.id where id = child_id;
end $$;

-- Stores one record, or adds to the one that it repeats what that lacks. Gives its id, or null if nothing was new.
-- A repair's record gets its own event later.
create function component_store(host module, c component, args jsonb) returns bigint language plpgsql as $$
declare
    known component := component_repeated(host, c);
    fuller component;
begin
    if known.id is not null then
        update component set lot = coalesce(lot, c.lot), lot_key = coalesce(lot_key, c.lot_key), count = greatest(count, c.count),
                             position = coalesce(position, c.position), position_key = coalesce(position_key, c.position_key),
                             part_number = coalesce(part_number, c.part_number), quantity = coalesce(quantity, c.quantity),
                             date_code = coalesce(date_code, c.date_code), raw = coalesce(raw, c.raw), at = greatest(at, c.at),
                             scan_event = case when c.scan_event is not null then scan_event end
        where id = known.id returning * into fuller;
        if (fuller.lot, fuller.count, fuller.position) is not distinct from (known.lot, known.count, known.position) then
            return null;
        end if;
        perform component_event('component_fitted', fuller, host.id, args);
        return known.id;
    end if;
    c.lot_id := host.lot_id;
    c.event_id := coalesce(c.repair_event, component_event('component_fitted', c, host.id, args));
    insert into component (lot_id, module_id, child_id, child_codes, event_id, part, lot, serial, position, count, at, part_key, lot_key,
                           serial_key, position_key, repair_event, replaces_key, part_number, quantity, date_code, raw, scan_event,
                           material_id, namesake)
    select c.lot_id, host.id, c.child_id, c.child_codes, c.event_id, c.part, c.lot, c.serial, c.position, c.count, c.at, c.part_key, c.lot_key,
           c.serial_key, c.position_key, c.repair_event, c.replaces_key, c.part_number, c.quantity, c.date_code, c.raw, c.scan_event,
           c.material_id, coalesce(max(namesake) + 1, 0)
    from component other
    where serial_key = c.serial_key and part_key = c.part_key and removed_event is null and not component_is_same_piece(other, c)
    returning id into c.id;
    if c.child_id is not null then
        perform child_move_in(c.child_id, host, args->>'station');
    end if;
    return c.id;
end $$;

-- Records what has been locked and checked. Gives how many records were new. For a whole lot, `host` has only its
-- lot_id. `args` is {station, at, scan_event}. `fitted_at` is null when nobody knows.
create function components_fit(host module, parts jsonb, args jsonb, fitted_at timestamptz, repair bigint default null)
returns integer language plpgsql as $$
declare
    c component;
    added bigint[] := '{}';
begin
    for c in select * from component_rows(parts) loop
        c.at := fitted_at;
        c.repair_event := repair;
        c.scan_event := args->'scan_event';
        added := array_remove(added || component_store(host, c, args), null);
    end loop;
    if repair is not null then
        -- The history tells of what came out before it tells of what went in.
        perform part_settle(host, part_key, repair) from component where id = any(added) group by part_key order by min(id);
        for c in select * from component where id = any(added) order by id loop
            update component set event_id = component_event('component_fitted', c, host.id, args) where id = c.id;
        end loop;
    end if;
    if added <> '{}' then
        perform components_settle(host, array(select distinct part_key from component_rows(parts)));
        perform holds_catch_fitted(host, fitted) from component fitted where id = any(added) and removed_event is null order by id;
    end if;
    return cardinality(added);
end $$;

-- Takes records out of a module or a whole lot: by a repair, or else as a correction. Gives how many components that was.
create function components_take_out(host module, records bigint[], args jsonb, repair bigint default null) returns integer
language plpgsql as $$
declare
    c component;
    previous component;
    added bigint;
    removed integer := 0;
begin
    for c in select * from module_components(host) had where had.id = any(records) and had.removed_event is null
             order by had.lot_key, had.serial_key, had.position_key, had.id loop
        -- The module's record and its lot's are of one component.
        if (c.lot_key, c.serial_key, c.position_key) is distinct from (previous.lot_key, previous.serial_key, previous.position_key) then
            added := component_event('component_removed', c, host.id, args);
            removed := removed + 1;
        end if;
        previous := c;
        if c.module_id is null and host.id is not null then
            insert into component_exception values (c.id, host.id, added, repair);
        else
            update component set removed_event = added, replaced_by = repair where id = c.id;
            update module set host_id = null where id = c.child_id;
        end if;
    end loop;
    return removed;
end $$;
