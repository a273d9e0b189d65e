create function kg_text(kg numeric) returns text language sql stable as $$
    select to_char(kg, 'FM999,999,990.0')
$$;

-- A box or pallet with its packaging: the product's figure for a full one, less the modules that it lacks.
create function gross_kg(product jsonb, kind text, modules bigint) returns numeric language sql immutable as $$
    select (product->'packing'->>(kind || '_gross_kg'))::numeric
        + case when modules = whole then 0 else (modules - whole) * (product #>> '{weight_g,typical}')::numeric / 1000 end
    from (select (product #>> '{packing,modules_per_box}')::bigint
                 * case kind when 'box' then 1 else (product #>> '{packing,boxes_per_pallet}')::bigint end) full_count(whole)
$$;

-- {id}: the shipment as it left. A box has a row for each 50 modules, so that a row fits a page.
create function packing_list(args jsonb) returns jsonb language sql stable as $$
    with sent as materialized (
        select s, id, (select min(event_id) from event_link where kind = 'shipment' and target = s.id) as event_id
        from shipment s where id = (select code_target(args->>'id', 'shipment'))),
    -- A module may have been relabelled before it left, and again after a return.
    item as (
        select i.*, m.lot_id, box.product,
               coalesce((select former_serials[1] from batch where relabelled_id = m.id and event_id > sent.event_id order by id limit 1),
                        m.serials[1]) as serial,
               greatest((select product_version from batch where relabelled_id = m.id and event_id < sent.event_id order by id desc limit 1),
                        case when box.product = l.product then lot_version(l, sent.id) end) as version,
               (row_number() over (partition by i.box_id order by m.id) - 1) / 50 as part
        from sent, shipment_item i join module m on m.id = i.module_id join lot l on l.id = m.lot_id join container box on box.id = i.box_id
        where i.shipment_id = (select id from sent)),
    built as materialized (
        select alike.*, l.code, body as d, (body->'weight_g'->'typical')::numeric / 1000 as kg,
               count(*) over (partition by lot_id, alike.product) > 1 as mixed
        from (select distinct lot_id, product, version from item) alike join lot l on l.id = lot_id
        join document on kind = 'product' and (document.id, document.version) = (alike.product, alike.version)),
    goods as (
        select product, version, d->'origin' as origin, code as lot, box_count, module_count, round(module_count * kg, 1) as kg,
               concat_ws(E'\n', d->>'description', case when mixed then 'Revision ' || (d->>'revision') end,
                         'Customer part no. ' || shipment_part_number(s, product)) as description
        from (select lot_id, product, version, count(distinct box_id) as box_count, count(*) as module_count from item group by 1, 2, 3) tally
        join built using (lot_id, product, version), sent),
    packages as (
        select array_position((s).containers, c.code) as number, c.code as id, c.sscc, c.product, box_count, module_count, net,
               gross_kg((select d from built where lot_id = last_lot and product = c.product order by version desc limit 1), c.kind, module_count) as gross
        from (select coalesce(pallet_id, box_id) as id, count(distinct box_id) as box_count, count(*) as module_count,
                     case when count(kg) = count(*) then sum(kg) end as net, max(lot_id) as last_lot
              from item join built using (lot_id, product, version) group by 1) tally
        join container c using (id), sent)
    select shipment_answer(sent.id) || document_stamp() || jsonb_build_object(
        'letterhead', coalesce(shipment_sender(s), '{}') || jsonb_build_object('logo', letterhead()->'logo'),
        'net_kg', (select kg_text(sum(kg)) from goods having count(kg) = count(*)),
        'gross_kg', (select kg_text(sum(round(gross, 1))) from packages having count(gross) = count(*)),
        'products', array(select to_jsonb(goods) || jsonb_build_object('net_kg', kg_text(kg)) from goods order by product, lot, version),
        'packages', array(select to_jsonb(packages) || jsonb_build_object('net_kg', kg_text(net), 'gross_kg', kg_text(gross))
                          from packages order by number),
        'boxes', array(
            select jsonb_build_object('pallet', pallet.code, 'box', box.code, 'product', box.product, 'count', count(*),
                                      'net_kg', case when count(kg) = count(*) then kg_text(sum(kg)) end,
                                      'serials', string_agg(serial, '  ' order by module_id))
            from item join built using (lot_id, product, version) join container box on box.id = item.box_id
            left join container pallet on pallet.id = item.pallet_id
            group by pallet.id, box.id, part order by pallet.id, box.id, part))
    from sent
$$;
