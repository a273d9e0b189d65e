create function shipment_json(s shipment) returns jsonb language sql stable as $$
    select jsonb_build_object('id', s.code, 'customer', s.customer, 'order', s.order_reference, 'address', s.address,
        'containers', s.containers, 'module_count', s.module_count, 'shipped_by', s.shipped_by, 'shipped_at', s.shipped_at)
$$;

create function shipment_answer(wanted bigint) returns jsonb language sql stable as $$
    select (select shipment_json(s) from shipment s where id = wanted) || jsonb_build_object(
        'box_count', count(distinct i.box_id), 'pallet_count', count(distinct i.pallet_id),
        'returned_count', count(i.returned_event),
        'held', count(*) filter (where i.returned_event is null and m.holds is not null) > 0,
        'lots', (select array_agg(code order by id) from lot where id = any(array_agg(distinct m.lot_id))))
    from shipment_item i join module m on m.id = i.module_id where i.shipment_id = wanted
$$;

create function container_shipping_objection(c container) returns jsonb language sql stable as $$
    select case
        when c.shipment_id is not null then shipped_objection(initcap(c.kind) || ' ' || c.code, c.shipment_id)
        when c.pallet_id is not null then (
            select problem(409, 'box_on_pallet', format('Box %s is on pallet %s. Ship the pallet, or take the box off.', c.code, code),
                           jsonb_build_object('pallet', code))
            from container where id = c.pallet_id)
        when not c.closed then
            problem(409, 'container_open', format('%s %s is still open, with %s of %s. Fill or close it first.',
                                                  initcap(c.kind), c.code, c.count, c.capacity))
        when not exists (select modules_of(c.kind, c.id)) then
            problem(409, 'container_empty', format('%s %s holds no module.', initcap(c.kind), c.code))
        else label_check_objection(c)
    end
$$;

-- Why containers, which hold `modules`, may not be shipped; null when they may.
create function load_objection(containers bigint[], modules bigint[]) returns jsonb language plpgsql stable as $$
begin
    return coalesce(
        (select objection from container c, container_shipping_objection(c) objection
         where c.id = any(containers) and objection is not null limit 1),
        contents_objection(modules, 'ship'),
        (select objection from lot l, lot_plan_objection(l) objection
         where l.id = any(array(select distinct lot_id from module where id = any(modules || array(select module_children(modules)))))
           and objection is not null limit 1));
end $$;

-- {container}: that one, or else the newest closed pallets and loose boxes. Each has the refusal that its shipment would get.
create function shipping_stock(args jsonb) returns jsonb language plpgsql stable set enable_seqscan = off as $$
declare
    wanted bigint[];
begin
    if args ? 'container' then
        wanted := array[code_target(args->>'container', 'box', 'pallet')];
    else
        -- No index knows the loose ones, so both kinds share one pass over the table.
        wanted := array(select id from (select id, row_number() over (partition by kind order by id desc) as place
                                        from container c where closed and container_is_loose(c)) stock where place <= 50);
    end if;
    return jsonb_build_object('items', array(
        select container_json(c) || jsonb_build_object('module_count', cardinality(modules),
                                                       'refusal', load_objection(array[c.id], modules)->'detail')
        from container c, lateral (select array(select modules_of(c.kind, c.id)) offset 0) inside(modules)
        where c.id = any(wanted) order by c.kind desc, c.id desc));
end $$;

-- For what a new shipment names, before it is on record.
create function shipment_name_warnings(buyer customer, args jsonb) returns text[] language sql stable as $$
    select array(
        (select format('"%s" is a new customer, beside "%s". If they are the same, return this shipment and ship it again.', args->>'customer', name)
         from customer_lookalikes(args->>'customer') name where buyer.name is null and match_spellings(args, 'customer') = '{}' limit 1)
        union all
        select format('%s is a box or a pallet, but was recorded as the customer or the order. Check that the load is complete.', code_shown(hit))
        from unnest(array[args->>'customer', args->>'order']) given, code_find(given) hit where hit.kind in ('box', 'pallet'))
$$;

-- {customer, containers, order, address, station, at}
create function shipment_create(args jsonb) returns jsonb language plpgsql
set enable_seqscan = off as $$
declare
    named bigint[] := array(select code_target(typed, 'box', 'pallet') from jsonb_array_elements_text(args->'containers') typed);
    modules bigint[] := containers_lock_all(named);
    at timestamptz := coalesce((args->>'at')::timestamptz, clock_timestamp());
    buyer customer := customer_match(args->>'customer');
    s shipment;
    added bigint;
    warnings text[];
begin
    perform refuse(time_objection((args->>'at')::timestamptz));
    perform refuse(made_objection(b, at)) from batch b
    where args ? 'at' and id = any(array(select distinct batch_id from module where id = any(modules)));
    perform refuse(422, 'invalid_request', format('containers names %s twice.', min(code)))
    from unnest(named) given(id) join container using (id) group by id having count(*) > 1;
    perform refuse(load_objection(named, modules));
    warnings := print_check_current(named) || case when args ? 'at' then packing_time_warnings(named, null, at) end
        || shipment_name_warnings(buyer, args);
    perform sscc_assign(c) from container c where id = any(named) order by id;

    insert into shipment (code, customer, order_reference, address, ship_from, part_numbers, containers, module_count, shipped_by, shipped_at)
    values (site_code_mint('SH', 'shipment_number'), coalesce(buyer.name, args->>'customer'), args->>'order',
            coalesce(args->>'address', buyer.address), letterhead() - 'logo',
            (select jsonb_object_agg(product, buyer.part_numbers->product) from container where id = any(named) and buyer.part_numbers ? product),
            array(select code from container where id = any(named) order by array_position(named, id)),
            cardinality(modules), current_actor(), at)
    returning * into s;
    perform code_add(s.code, 'shipment', s.id);
    with gone as (update module set shipment_id = s.id where id = any(modules) returning id, box_id)
    insert into shipment_item (shipment_id, module_id, box_id, pallet_id)
    select s.id, gone.id, gone.box_id, (select pallet_id from container where id = gone.box_id) from gone;

    added := event_append('shipped',
        concat('Shipped ', counted(s.module_count, 'module'), ' to ', s.customer, ' in ', s.code, ', order ' || s.order_reference),
        jsonb_strip_nulls(jsonb_build_object('shipment', s.code, 'customer', s.customer, 'order', s.order_reference,
                                             'containers', s.containers, 'count', s.module_count)),
        station => args->>'station', at => at);
    perform event_link(added, 'shipment', s.id);
    perform event_link_modules(added, modules);
    with gone as (
        update container set shipment_id = s.id where id = any(named || array(select id from container where pallet_id = any(named)))
        returning id, kind)
    insert into event_link (target, event_id, kind) select id, added, kind from gone;
    return shipment_answer(s.id) || jsonb_build_object('warnings', warnings, 'print_job', print_on_ship(s, args->>'station'));
end $$;

create function shipment_get(args jsonb) returns jsonb language sql stable as $$
    select shipment_answer(code_target(args->>'id', 'shipment'))
$$;

-- The history says whether anything came back, which spares reading the items of most shipments.
create function shipment_returned_count(wanted bigint) returns bigint language sql stable as $$
    select count(returned_event) from shipment_item where shipment_id = wanted and exists (
        select from event_link l join event e on e.id = l.event_id where l.kind = 'shipment' and l.target = wanted and e.kind = 'returned')
$$;

-- {customer, order, limit, after}: newest first.
create function shipment_list(args jsonb) returns jsonb language sql stable as $$
    select page(jsonb_agg(shipment_json(s) || jsonb_build_object('returned_count', shipment_returned_count(id)) order by id desc),
                (args->'limit')::integer, 'id')
    from shipment s where id = any(array(
        select id from shipment
        where (not args ? 'customer' or spelling_key(customer) = spelling_key(args->>'customer'))
          and (not args ? 'order' or spelling_key(order_reference) = spelling_key(args->>'order'))
          and (not args ? 'after' or id < (select code_target(args->>'after', 'shipment')))
        order by id desc limit (args->'limit')::integer + 1))
$$;

-- The shipments from which something has come back that may have had a module of this lot inside.
create function lot_host_returns(wanted bigint) returns bigint[] language sql stable as $$
    with record as materialized (
        select module_id, lot_id from component where child_codes && array[(select spelling_key(code) from lot where id = wanted)]),
    host_lot as (
        select lot_id from record
        union
        select lot_id from module where id = any(array(select module_hosts(array(select module_id from record)))))
    select array(
        select distinct s.id from host_lot join event_link l on l.kind = 'lot' and l.target = host_lot.lot_id
        join event e on e.id = l.event_id and e.kind = 'returned' join shipment s on s.code = e.data->>'shipment')
$$;

-- The shipments in which modules of a lot left, by themselves or inside other modules, each with the lot's share.
create function lot_shipments(wanted bigint) returns jsonb[] language sql stable as $$
    with item as (
        select i.shipment_id, i.returned_event, false as inside
        from shipment s join shipment_item i on i.shipment_id = s.id join module m on m.id = i.module_id
        where m.lot_id = wanted and s.code in (
            select e.data->>'shipment' from event_link shared join event e on e.id = shared.event_id and e.kind = 'shipped'
            where shared.kind = 'lot' and shared.target = wanted)
        union all
        select host_shipment(host_id), null, true from module where lot_id = wanted and host_id is not null
        union all
        select i.shipment_id, i.returned_event, true from returned_insides(lot_host_returns(wanted)) i
        where (select lot_id from module where id = i.module_id) = wanted)
    select array(
        select shipment_json(s) || jsonb_build_object('module_count', count(*), 'returned_count', count(returned_event),
                                                      'inside_count', count(*) filter (where inside))
        from item join shipment s on s.id = item.shipment_id group by s.id order by s.id)
$$;
