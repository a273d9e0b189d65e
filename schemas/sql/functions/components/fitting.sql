-- Recording components that have been locked and checked, and taking them out.

-- `host` is null for a whole lot.
create function component_event_row(kind text, c component, host bigint, args jsonb, actor text) returns event language plpgsql as $$
declare
    whole text;
    host_serial text;
    child_serial text;
begin
    if host is null then
        select code into whole from lot where id = c.lot_id;
    end if;
    if c.child_id is not null then
        select serials[1], (select serials[1] from module where id = host) into child_serial, host_serial from module where id = c.child_id;
    end if;
    return event_row(kind,
        concat(case kind when 'component_fitted' then 'Fitted ' else 'Removed ' end, nullif(c.count, 1) || ' x ', c.part, ' ' || c.serial,
               ' of lot ' || c.lot, ' at ' || c.position, ' in all of lot ' || whole, ' in ' || host_serial, ': ' || (args->>'reason')),
        jsonb_strip_nulls(jsonb_build_object('part', c.part, 'component_lot', c.lot, 'component_serial', c.serial,
            'component_module', child_serial, 'lot', whole, 'reason', args->'reason',
            'position', c.position, 'count', c.count, 'part_number', c.part_number, 'quantity', c.quantity,
            'date_code', c.date_code, 'raw', c.raw)),
        host, args->>'station', (args->>'at')::timestamptz, actor);
end $$;

create function component_event_link(added bigint, c component, host bigint) returns void language plpgsql as $$
begin
    if host is null then
        perform event_link(added, 'lot', c.lot_id);
    elsif c.child_id is not null then
        perform event_link(added, 'module', c.child_id);
    end if;
end $$;

create function component_event(kind text, c component, host bigint, args jsonb) returns bigint language plpgsql as $$
declare
    e event := component_event_row(kind, c, host, args, current_actor());
    added bigint := event_append(kind, e.summary, e.data, host, e.station, e.happened_at);
begin
    perform component_event_link(added, c, host);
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

-- Adds to a record what it lacks of `c`, which repeats it. Gives whether that says anything new.
create function component_complete(known component, c component, f fitting) returns boolean language plpgsql as $$
declare
    fuller component;
begin
    update component set lot = coalesce(lot, c.lot), lot_key = coalesce(lot_key, c.lot_key), count = greatest(count, c.count),
                         position = coalesce(position, c.position), position_key = coalesce(position_key, c.position_key),
                         part_number = coalesce(part_number, c.part_number), quantity = coalesce(quantity, c.quantity),
                         date_code = coalesce(date_code, c.date_code), raw = coalesce(raw, c.raw), at = greatest(at, c.at),
                         scan_event = case when c.scan_event is not null then scan_event end
    where id = known.id returning * into fuller;
    if (fuller.lot, fuller.count, fuller.position) is not distinct from (known.lot, known.count, known.position) then
        return false;
    end if;
    perform act_as(f.actor);
    perform component_event('component_fitted', fuller, c.module_id, f.args);
    return true;
end $$;

-- Puts a locked module into another. A supplier's panel comes straight out of its box.
create function child_move_in(child_id bigint, host module, station text) returns void language plpgsql as $$
begin
    perform unpack_for_fitting(m, host, station) from module m
    where id = child_id and box_id is not null and shipment_id is null and module_is_received(m);
    update module set host_id = host.id where id = child_id;
end $$;

-- Stores new records with their events, and gives their ids. Those of a repair get their events later.
create function components_store(fresh component[], events event[]) returns bigint[] language plpgsql as $$
declare
    event_ids bigint[];
    added bigint[];
    linked boolean;
begin
    if fresh = '{}' then
        return '{}';
    end if;
    event_ids := events_store(events);
    perform holds_catch_events(events);
    with stored as (
        insert into component (lot_id, module_id, child_id, child_codes, event_id, part, lot, serial, position, count, at, part_key, lot_key,
                               serial_key, position_key, repair_event, replaces_key, part_number, quantity, date_code, raw, scan_event,
                               material_id, namesake)
        select lot_id, module_id, child_id, child_codes, coalesce(repair_event, event_ids[ordinality]), part, lot, serial, position, count, at,
               part_key, lot_key, serial_key, position_key, repair_event, replaces_key, part_number, quantity, date_code, raw, scan_event,
               material_id, namesake
        from unnest(fresh) with ordinality returning id, module_id is null or child_id is not null as needs_link)
    select array_agg(id), bool_or(needs_link) into added, linked from stored;
    if linked then
        perform component_event_link(event_id, c, module_id) from component c where id = any(added) and repair_event is null;
    end if;
    return added;
end $$;

-- Pieces of different lots may have one serial. This number tells them apart in the index that keeps a piece in one place.
create function component_namesake(c component) returns integer language plpgsql stable as $$
begin
    return (select coalesce(max(namesake) + 1, 0) from component other
            where serial_key = c.serial_key and part_key = c.part_key and removed_event is null and not component_is_same_piece(other, c));
end $$;

-- What follows from records that are new among `added`: repairs are settled, and standing holds catch the host.
create function fitting_follow(f fitting, added bigint[]) returns void language plpgsql as $$
declare
    c component;
begin
    added := array(select id from component where id = any(added) and module_id is not distinct from (f.host).id);
    if added = '{}' then
        return;
    end if;
    perform act_as(f.actor);
    if f.repair is not null then
        -- The history tells of what came out before it tells of what went in.
        perform part_settle(f.host, part_key, f.repair) from component where id = any(added) group by part_key order by min(id);
        for c in select * from component where id = any(added) order by id loop
            update component set event_id = component_event('component_fitted', c, c.module_id, f.args) where id = c.id;
        end loop;
    end if;
    perform components_settle(f.host, array(select distinct part_key from component_rows(f.parts)));
    perform holds_catch_fitted(f.host, fitted) from component fitted where id = any(added) and removed_event is null order by id;
end $$;

-- Records several fittings, each for another host or another part. Gives how many records were new. New records wait, and are
-- stored together, until an entry comes that could repeat one of them.
create function components_fit_all(fittings fitting[]) returns integer language plpgsql as $$
declare
    -- The parts that these modules have, and the serials that are on record.
    met text[];
    repaired bigint[];
    watched boolean := holds_are_standing();
    f fitting;
    c component;
    known component;
    marks text[];
    fresh component[] := '{}';
    events event[] := '{}';
    added bigint[] := '{}';
begin
    select coalesce(array_agg(module_id || ' ' || part_key), '{}'), coalesce(array_agg(module_id) filter (where repair_event is not null), '{}')
    into met, repaired from component where module_id = any(array(select (host).id from unnest(fittings)));
    met := met || array(select serial_key from component
                        where serial_key = any(text_array(jsonb_path_query_array(to_jsonb(array(select parts from unnest(fittings))), '$[*][*].serial_key'))));
    foreach f in array fittings loop
        for place in 0..jsonb_array_length(f.parts) - 1 loop
            c := component_at(f.parts, place);
            c.lot_id := (f.host).lot_id;
            c.module_id := (f.host).id;
            c.at := f.at;
            c.repair_event := f.repair;
            c.scan_event := f.args->'scan_event';
            c.namesake := 0;
            marks := array[c.module_id || ' ' || c.part_key, c.serial_key];
            if met && marks or c.module_id is null or c.child_id is not null then
                added := added || components_store(fresh, events);
                fresh := '{}';
                events := '{}';
                known := component_repeated(f.host, c);
                if known.id is not null then
                    added := added || case when component_complete(known, c, f) then array[known.id] end;
                    continue;
                end if;
                c.namesake := component_namesake(c);
            end if;
            met := met || marks;
            fresh := fresh || c;
            if f.repair is null then
                events := events || component_event_row('component_fitted', c, c.module_id, f.args, f.actor);
            end if;
            if c.child_id is not null then
                added := added || components_store(fresh, events);
                fresh := '{}';
                events := '{}';
                perform act_as(f.actor);
                perform child_move_in(c.child_id, f.host, f.args->>'station');
            end if;
        end loop;
    end loop;
    added := added || components_store(fresh, events);
    foreach f in array fittings loop
        if watched or f.repair is not null or (f.host).id is null or (f.host).id = any(repaired) or f.parts @? '$[*].child_id' then
            perform fitting_follow(f, added);
        end if;
    end loop;
    return cardinality(added);
end $$;

-- One fitting by the current actor.
create function components_fit(host module, parts jsonb, args jsonb, fitted_at timestamptz, repair bigint default null)
returns integer language plpgsql as $$
begin
    return components_fit_all(array[row(host, parts, args, fitted_at, repair, current_actor())::fitting]);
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
