-- What comes back is ours again, with its history. A module leaves its box and a box its pallet, which stay
-- with the customer; a box or pallet comes back packed.

-- Locks the pallet and the box around an item, or that it is. Gives the container that it is in.
create function return_lock_around(hit code) returns container language plpgsql as $$
declare
    inner_id bigint := case hit.kind when 'module' then (select box_id from module where id = hit.target) else hit.target end;
    outer_id bigint := (select pallet_id from container where id = inner_id);
begin
    perform from container where id in (outer_id, inner_id) order by kind desc for no key update;
    if hit.kind = 'module' then
        perform from module where id = hit.target for no key update;
        return (select c from container c where id = (select box_id from module where id = hit.target));
    end if;
    return (select c from container c where id = (select pallet_id from container where id = hit.target));
end $$;

-- Takes back one module, box or pallet. Gives the ids of its modules.
create function return_item(hit code, args jsonb) returns bigint[] language plpgsql as $$
declare
    around container := return_lock_around(hit);
    modules bigint[] := case hit.kind when 'module' then array[hit.target] else containers_lock_all(array[hit.target]) end;
    s shipment := (select shipment from shipment where id = case hit.kind
        when 'module' then (select shipment_id from module where id = hit.target)
        else (select shipment_id from container where id = hit.target) end);
    item text := case hit.kind when 'module' then (select serials[1] from module where id = hit.target)
                               else (select code from container where id = hit.target) end;
    added bigint;
begin
    if s.id is null then
        perform refuse(409, 'fitted', format('%s left inside %s. Record the return of that.', item, host.serials[1]),
                       jsonb_build_object('serial', item, 'fitted_in', (select serials[1] from module where id = m.host_id)))
        from module m, host_outermost(m.host_id) host
        where hit.kind = 'module' and m.id = hit.target and host.shipment_id is not null;
        perform refuse(409, 'not_shipped', format('%s is not with a customer, so it cannot come back.', item));
    elsif (args->>'at')::timestamptz < s.shipped_at then
        perform refuse(422, 'time_out_of_order', format('%s was shipped at %s, and cannot have come back before.', item, s.shipped_at));
    end if;
    added := event_append('returned', format('%s returned %s: %s', s.customer, item, args->>'reason'),
        jsonb_build_object('shipment', s.code, 'customer', s.customer, 'item', item, 'item_kind', hit.kind,
                           'count', cardinality(modules), 'reason', args->'reason'),
        station => args->>'station', at => (args->>'at')::timestamptz);
    perform event_link(added, 'shipment', s.id);
    perform event_link_modules(added, modules);
    update module set shipment_id = null where id = any(modules);
    update shipment_item set returned_event = added where shipment_id = s.id and module_id = any(modules);
    if hit.kind <> 'module' then
        with back as (update container set shipment_id = null where id = hit.target or pallet_id = hit.target returning id, kind)
        insert into event_link (target, event_id, kind) select id, added, kind from back;
        perform print_outdate('shipping', array[hit.target], 'It has come back.');
    end if;
    if around.id is not null then
        perform unpack_item(around, item, jsonb_build_object('reason', 'returned', 'station', args->'station'));
    end if;
    return modules;
end $$;

-- A lot's move to a newer version reaches the modules that were away when they come back, though nobody has reworked
-- them. Gives the warnings for what is about to be returned.
create function return_version_warnings(hit code) returns text[] language sql stable as $$
    with direct as (select id from module where id = any(array(select modules_of(hit.kind, hit.target)))
                      and (hit.kind <> 'shipment' or shipment_id = hit.target)),
    back as (select lot_id, module_shipment(m) as shipped_in, count(*) from module m
             where id = any(array(select id from direct union all select module_children(array(select id from direct))))
               and product is null and lot_id in (select lot_id from lot_move) group by 1, 2)
    select array(
        select format('%s of lot %s left as version %s of %s, and the lot has been moved to version %s since. '
                      'New labels show version %5$s, and its route applies. Rework what came back before you label it.',
                      counted(count, 'module'), l.code, left_as, l.product, l.product_version)
        from back join lot l on l.id = lot_id, lot_version(l, shipped_in) left_as where left_as <> l.product_version order by l.id, left_as)
$$;

-- {code, reason, defect, station, at}. A shipment stands for all of it that is still out.
create function return_record(args jsonb) returns jsonb language plpgsql
set enable_seqscan = off as $$
declare
    hit code := code_find(args->>'code');
    modules bigint[];
    warnings text[];
begin
    perform refuse(coalesce(code_objection(args->>'code', hit, 'module', 'box', 'pallet', 'shipment'),
                            time_objection((args->>'at')::timestamptz)));
    warnings := return_version_warnings(hit);
    if hit.kind <> 'shipment' then
        modules := return_item(hit, args);
    else
        modules := array(
            select unnest(return_item(code_find(c.code), args))
            from shipment s join container c on c.code = any(s.containers) and c.shipment_id = s.id where s.id = hit.target);
        if modules = '{}' then
            perform refuse(409, 'not_shipped', format('All of %s has come back already.', hit.code));
        end if;
    end if;
    perform module_mark_failed(id, args || jsonb_build_object('note', 'returned')) from unnest(modules) id where args ? 'defect';
    return jsonb_build_object('code', hit.code, 'kind', hit.kind, 'module_count', cardinality(modules),
        'held', exists (select from module where id = any(modules) and holds is not null)) || warnings_json(warnings);
end $$;
