-- Where the modules that pass the filters are now. The modules are read once, and all else comes from their tally.
create function recall(args jsonb) returns jsonb language plpgsql stable set work_mem = '64MB' as $$
declare
    answer jsonb;
    former jsonb := args || '{"component_removed": true}';
    removed bigint := 0;
begin
    perform match_check(args);
    execute format($query$
        with tally as (
            select m.lot_id, m.shipment_id, m.run_id, case when m.shipment_id is null then m.box_id end as box_id, m.host_id,
                   module_place(m, null) as place, count(*) as count, count(m.holds) as held
            -- An xid cannot be sorted. So the planner hashes, also when it takes the modules to be few.
            from %s group by 1, 2, 3, 4, 5, 6, '0'::xid),
        -- A module that is fitted is wherever the outermost module around it is.
        carried as (
            select t.lot_id, coalesce(t.shipment_id, host.shipment_id) as shipment_id, t.run_id, place, count, held,
                   coalesce(t.box_id, case when host.shipment_id is null then host.box_id end) as box_id
            from tally t, host_outermost(t.host_id) host),
        stacked as materialized (select *, (select pallet_id from container where id = box_id) as pallet_id from carried),
        placed as (
            select lot_id, shipment_id, run_id, box_id, pallet_id, count, held,
                   case when place = 'in_box' and pallet_id is not null then 'on_pallet' else place end as place
            from stacked),
        lots as (select lot_id as id, sum(count) as count from placed group by 1),
        runs as (select run_id as id, sum(count) as count from placed where run_id is not null group by 1),
        boxes as (select box_id as id, pallet_id, sum(count) as count from placed where box_id is not null group by 1, 2),
        shipped as (select s.*, t.count from shipment s
                    join (select shipment_id as id, sum(count) as count from placed group by 1) t using (id))
        select jsonb_build_object(
            'module_count', (select coalesce(sum(count), 0) from placed),
            'held_count', (select coalesce(sum(held), 0) from placed),
            'shipped_inside_count', (select coalesce(sum(count), 0) from placed where place = 'fitted' and shipment_id is not null),
            'places', '{"on_line": 0, "in_test": 0, "fitted": 0, "in_box": 0, "on_pallet": 0, "shipped": 0, "scrapped": 0}'
                || (select coalesce(jsonb_object_agg(place, count), '{}') from (select place, sum(count) as count from placed group by 1) p),
            'lots', array(select jsonb_build_object('id', code, 'product', product, 'module_count', count)
                          from (select * from lots order by id limit 1000) t join lot using (id) order by id),
            'runs', array(select jsonb_build_object('id', code, 'test', plan->'id', 'chamber', chamber, 'module_count', count)
                          from (select * from runs order by id limit 1000) t join run using (id) order by id),
            'boxes', array(select jsonb_build_object('id', (select code from container where id = t.id),
                                                     'pallet', (select code from container where id = t.pallet_id), 'module_count', count)
                           from (select * from boxes order by pallet_id, id limit 1000) t),
            'shipments', array(select jsonb_build_object('id', code, 'customer', customer, 'order', order_reference,
                                                         'shipped_at', shipped_at, 'module_count', count)
                               from (select * from shipped order by id limit 1000) t),
            'customers', array(select jsonb_build_object('customer', (array_agg(customer order by id))[1], 'shipment_count', count(*),
                                                         'module_count', sum(count))
                               from shipped group by spelling_key(customer) order by sum(count) desc, spelling_key(customer)),
            'lot_count', (select count(*) from lots), 'box_count', (select count(*) from boxes),
            'pallet_count', (select count(distinct pallet_id) from boxes), 'shipment_count', (select count(*) from shipped))
        $query$, match_source(args)) into answer using args;
    if match_names_component(args) then
        execute format('select count(*) from %s', match_source(former)) into removed using former;
    end if;
    return answer || match_warnings(args) || jsonb_build_object('removed_count', removed);
end $$;

-- A row for each module that passes the filters.
create function recall_rows(args jsonb)
returns table (serial text, product text, lot text, date date, place text, due text, held boolean, box text, pallet text,
               fitted_in text, shipment text, customer text, order_reference text, shipped_at timestamptz)
language plpgsql stable as $$
begin
    return query execute format($query$
        select m.serials[1], module_product(m, l), l.code, b.made_on, module_place(m, box.pallet_id),
               module_due(m, l), m.holds is not null, box.code, pallet.code,
               host.serials[1], s.code, s.customer, s.order_reference, s.shipped_at
        from module m join lot l on l.id = m.lot_id join batch b on b.id = m.batch_id
        left join container box on box.id = coalesce(m.box_id, (host_outermost(m.host_id)).box_id)
        left join container pallet on pallet.id = box.pallet_id
        left join module host on host.id = m.host_id
        left join shipment s on s.id = module_shipment(m)
        where %s order by m.id
        $query$, match_condition(args)) using args;
end $$;
