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
    with sent as materialized (select s, id from shipment s where id = (select code_target(args->>'id', 'shipment'))),
    item as (
        select i.*, m.lot_id, box.product, m.serials[1] as serial,
               (row_number() over (partition by i.box_id order by m.id) - 1) / 50 as part
        from shipment_item i join module m on m.id = i.module_id join container box on box.id = i.box_id
        where i.shipment_id = (select id from sent)),
    -- Some modules of a lot may have been relabelled as another product.
    built as materialized (
        select alike.lot_id, alike.product, l.code, d, (d->'weight_g'->'typical')::numeric / 1000 as kg
        from sent, (select lot_id, product, max(module_id) as id from item group by 1, 2) alike
        join module m using (id) join lot l on l.id = m.lot_id,
             coalesce(case when alike.product = l.product then lot_definition(l, sent.id) end, module_definition(m, l)) d),
    goods as (
        select product, d->'origin' as origin, code as lot, box_count, module_count, round(module_count * kg, 1) as kg,
               concat_ws(E'\n', d->>'description', 'Customer part no. ' || shipment_part_number(s, product)) as description
        from (select lot_id, product, count(distinct box_id) as box_count, count(*) as module_count from item group by 1, 2) tally
        join built using (lot_id, product), sent),
    packages as (
        select array_position((s).containers, c.code) as number, c.code as id, c.sscc, c.product, box_count, module_count, net,
               gross_kg((select d from built where lot_id = last_lot and product = c.product), c.kind, module_count) as gross
        from (select coalesce(pallet_id, box_id) as id, count(distinct box_id) as box_count, count(*) as module_count,
                     case when count(kg) = count(*) then sum(kg) end as net, max(lot_id) as last_lot
              from item join built using (lot_id, product) group by 1) tally
        join container c using (id), sent)
    select shipment_answer(sent.id) || document_stamp() || jsonb_build_object(
        'letterhead', coalesce(shipment_sender(s), '{}') || jsonb_build_object('logo', letterhead()->'logo'),
        'net_kg', (select kg_text(sum(kg)) from goods having count(kg) = count(*)),
        'gross_kg', (select kg_text(sum(round(gross, 1))) from packages having count(gross) = count(*)),
        'products', array(select to_jsonb(goods) || jsonb_build_object('net_kg', kg_text(kg)) from goods order by product, lot),
        'packages', array(select to_jsonb(packages) || jsonb_build_object('net_kg', kg_text(net), 'gross_kg', kg_text(gross))
                          from packages order by number),
        'boxes', array(
            select jsonb_build_object('pallet', pallet.code, 'box', box.code, 'product', box.product, 'count', count(*),
                                      'net_kg', case when count(kg) = count(*) then kg_text(sum(kg)) end,
                                      'serials', string_agg(serial, '  ' order by module_id))
            from item join built using (lot_id, product) join container box on box.id = item.box_id
            left join container pallet on pallet.id = item.pallet_id
            group by pallet.id, box.id, part order by pallet.id, box.id, part))
    from sent
$$;
