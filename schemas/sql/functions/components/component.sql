-- Reading, locking and checking components that are to be fitted. `parts` is what components_resolve gives.

-- What goes into one module, or into a whole lot, for which `host` has only its lot_id. `args` is {station, at,
-- scan_event}. `at` is null when nobody knows.
create type fitting as (host module, parts jsonb, args jsonb, at timestamptz, repair bigint, actor text);

-- Its lot, also by a supplier's number, and every serial that it has had.
create function module_codes(m module, l lot) returns text[] language sql stable as $$
    select array_remove(array[spelling_key(l.code), l.supplier_key], null) || m.serials
        || array(select unnest(former_serials) from batch where relabelled_id = m.id)
$$;

-- Adds to {part, lot, serial, position, count, replaces} its keys, and for a module on record its child_id and,
-- unless given, its lot. `names` is the kind of any other thing on record that has this code, or how the code seems to be
-- misread: "cut" for the start of a module's serial, and "doubled".
create function component_resolve(item jsonb) returns jsonb language plpgsql stable as $$
declare
    lot_key text := spelling_key(item->>'lot');
    serial_key text := spelling_key(item->>'serial');
    key text := coalesce(serial_key, lot_key);
    nearest text;
    hit bigint;
    named text;
    child record;
begin
    -- One probe finds the code, or else one that begins with it. A short lot begins a serial by chance.
    select target, kind, code into hit, named, nearest from code where code >= key collate "C" order by code limit 1;
    if nearest is distinct from key then
        named := case when item ? 'material_id' then null
                      when named = 'module' and length(key) >= 8 and starts_with(nearest, key) then 'cut'
                      when length(key) >= 12 and key = repeat(left(key, length(key) / 2), 2) then 'doubled' end;
        if named = 'cut' then
            -- A supplier's serials may begin with the number of their lot.
            named := (select named where not exists (select from lot where supplier_key = key));
        elsif named is null and length(key) >= 8 and not item ? 'material_id' then
            select kind into named from document where kind = 'product' and id = coalesce(item->>'serial', item->>'lot') limit 1;
        end if;
    end if;
    if named <> 'module' then
        item := item || jsonb_build_object('names', named);
    elsif named = 'module' then
        select l.code as lot, module_codes(m, l) as codes into child
        from module m join lot l on l.id = m.lot_id where m.id = hit and not module_is_withdrawn(m);
    end if;
    if found and named = 'module' then
        -- A module's serial is its serial, also when it was entered as a lot.
        item := item || jsonb_build_object('child_id', hit, 'child_codes', child.codes, 'serial', coalesce(item->>'serial', item->>'lot'),
                                           'lot', coalesce(case when item ? 'serial' then item->>'lot' end, child.lot));
        serial_key := coalesce(serial_key, lot_key);
        lot_key := spelling_key(item->>'lot');
    end if;
    return jsonb_strip_nulls(item || jsonb_build_object(
        'part_key', spelling_key(item->>'part'), 'lot_key', lot_key, 'serial_key', serial_key,
        'position_key', spelling_key(item->>'position'), 'replaces_key', spelling_key(item->>'replaces')));
end $$;

-- The same for a list. Equal entries without a serial become one, with their count.
create function components_resolve(given jsonb) returns jsonb language plpgsql stable as $$
declare
    parts jsonb[] := '{}';
    keys jsonb[] := '{}';
    item jsonb;
    key jsonb;
    same integer;
begin
    for place in 0..coalesce(jsonb_array_length(given), 0) - 1 loop
        item := component_resolve(given->place);
        key := case when not item ? 'serial' then jsonb_build_array(item->'part_key', item->'lot_key', item->'position_key', item->'replaces_key') end;
        same := case when key is not null then array_position(keys, key) end;
        if same is null then
            parts := parts || item;
            keys := keys || key;
        else
            parts[same] := parts[same] || jsonb_build_object('count', coalesce((parts[same]->'count')::integer, 1) + coalesce((item->'count')::integer, 1));
        end if;
    end loop;
    return to_jsonb(parts);
end $$;

create function component_rows(parts jsonb) returns setof component language sql immutable rows 3 as $$
    select * from jsonb_populate_recordset(null::component, parts)
$$;

-- One of them, counted from 0.
create function component_at(parts jsonb, place integer) returns component language sql stable as $$
    select jsonb_populate_record(null::component, parts->place)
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

create function components_gates(given jsonb) returns bigint[] language plpgsql immutable as $$
declare
    written jsonb := jsonb_path_query_array(given, '$[*].lot') || jsonb_path_query_array(given, '$[*].serial');
    key text;
    gates bigint[] := '{}';
begin
    for place in 0..coalesce(jsonb_array_length(written), 0) - 1 loop
        key := spelling_key(written->>place);
        continue when key is null;
        gates := gates || array[component_gate(key), registration_gate(key)];
    end loop;
    return gates;
end $$;

-- Takes the locks for fitting, and gives `parts`. Null when it is not to wait, and would have to.
create function components_lock(given jsonb, wait boolean) returns jsonb language plpgsql as $$
declare
    gates bigint[] := components_gates(given);
    gate bigint;
    parts jsonb;
begin
    if wait then
        perform pg_advisory_xact_lock_shared(g) from unnest(gates) g order by g;
    else
        foreach gate in array gates loop
            if not pg_try_advisory_xact_lock_shared(gate) then
                return null;
            end if;
        end loop;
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

create function component_use_objection(host module, c component) returns jsonb language plpgsql stable as $$
begin
    return (
        select problem(409, 'component_in_use', format('The %s %s is already fitted in %s.', c.part, c.serial, m.serials[1]),
                       jsonb_build_object('serial', m.serials[1]))
        from component other join module m on m.id = other.module_id
        where other.serial_key = c.serial_key and other.removed_event is null and other.module_id <> host.id
          and component_is_same_piece(other, c) limit 1);
end $$;

-- For a box label or a lot sheet that was scanned in place of a component's label, or a misreading. A recall of the true lot would miss the module.
create function components_paperwork_warnings(l lot, parts jsonb) returns text[] language plpgsql stable as $$
begin
    return array(
        select case names
            when 'cut' then format('The %s was recorded as %s, which is only the start of a serial on record. Check that the whole label was read.',
                                   part, coalesce(serial, lot))
            when 'doubled' then format('The %s was recorded as %s, which is the same text twice. Check that the label was read only once.',
                                       part, coalesce(serial, lot))
            else format('The %s was recorded as %s, which is the id of a %s in Lotmark. Check that this is the right label.', part, coalesce(serial, lot), names) end
        from jsonb_to_recordset(parts) p(part text, lot text, serial text, names text, material_id bigint)
        where material_id is null and (names <> 'lot' or (names = 'lot' and spelling_key(coalesce(serial, lot)) = spelling_key(l.code))));
end $$;

-- Why `parts` cannot go into a locked module, or for a null one into a whole lot; null when they can.
create function components_objection(host module, parts jsonb, at timestamptz default null) returns jsonb language plpgsql stable as $$
declare
    c component;
    objection jsonb;
    seen text[];
begin
    for place in 0..jsonb_array_length(parts) - 1 loop
        c := component_at(parts, place);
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
            perform from component where serial_key = c.serial_key limit 1;
            objection := case when found then component_use_objection(host, c) end;
            if objection is null and c.lot is null and c.serial_key ~ '^S|[OI]' then
                objection := component_lookalike_objection(c);
            end if;
        end if;
        exit when objection is not null;
    end loop;
    return objection;
end $$;
