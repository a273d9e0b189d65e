-- What the PDF documents show.

create function document_stamp() returns jsonb language sql stable as $$
    select jsonb_build_object('printed_at', now(), 'timezone', plant_zone())
$$;

-- {id}: the shipment as it left, but for its boxes, which come from packing_list_rows.
create function packing_list(args jsonb) returns jsonb language sql stable as $$
    select shipment_answer(wanted) || document_stamp() || jsonb_build_object('products', array(
        select jsonb_build_object('product', l.product, 'description', d->'description', 'origin', d->'origin', 'lot', l.code,
                                  'box_count', boxes, 'module_count', modules,
                                  'net_kg', round(modules * (d->'weight_g'->'typical')::numeric / 1000, 1)::text)
        from (select m.lot_id, count(distinct i.box_id) as boxes, count(*) as modules
              from shipment_item i join module m on m.id = i.module_id where i.shipment_id = wanted group by 1) t
        join lot l on l.id = t.lot_id, product_definition(l.product) d order by l.product, l.id))
    from code_target(args->>'id', 'shipment') wanted
$$;

-- A row for each box, or for each 60 modules of a larger one, so that a row fits a page.
create function packing_list_rows(args jsonb)
returns table (pallet text, box text, product text, count bigint, serials text) language sql stable as $$
    select pallet.code, box.code, box.product, count(*), string_agg(serial, '   ' order by module_id)
    from (select i.*, m.serials[1] as serial, (row_number() over (partition by i.box_id order by m.id) - 1) / 60 as part
          from shipment_item i join module m on m.id = i.module_id
          where i.shipment_id = (select code_target(args->>'id', 'shipment'))) item
    join container box on box.id = item.box_id left join container pallet on pallet.id = item.pallet_id
    group by pallet.id, box.id, part order by pallet.id, box.id, part
$$;

-- Each measurement over the lot, by the limits that it was judged against.
create function lot_measurements(wanted bigint) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(line order by name, low, high), '[]') from (
        select j.name, j.min as low, j.max as high, jsonb_build_object('name', j.name, 'unit', j.unit,
            'limits', case when j.min is null then '≤ ' || j.max when j.max is null then '≥ ' || j.min else j.min || ' to ' || j.max end,
            'count', count(*), 'outside', count(*) filter (where not j.ok), 'lowest', trim_scale(round(min(j.value), 4)),
            'mean', trim_scale(round(avg(j.value), case when abs(avg(j.value)) < 10 then 3 else 1 end)),
            'highest', trim_scale(round(max(j.value), 4))) as line
        from module m join event e on e.module_id = m.id and e.kind = 'step',
             jsonb_to_recordset(e.data->'judged') j(name text, value numeric, min numeric, max numeric, unit text, ok boolean)
        where m.lot_id = wanted group by j.name, j.min, j.max, j.unit) lines
$$;

-- {id}
create function lot_report(args jsonb) returns jsonb language plpgsql stable as $$
declare
    l lot := (select lot from lot where id = (select code_target(args->>'id', 'lot')));
    filter jsonb := jsonb_build_object('lot', l.code);
    product jsonb := product_definition(l.product);
begin
    return lot_json(l) || document_stamp() || recall(filter) || jsonb_build_object(
        'maker', product->'maker', 'description', product->'description',
        'first_serial', (select serials[1] from module where id = (select min(id) from module where lot_id = l.id)),
        'last_serial', (select serials[1] from module where id = (select max(id) from module where lot_id = l.id)),
        'yield', report_yield(filter || '{"by": "step"}')->'items',
        'yield_percent', report_yield(filter || '{"by": "lot"}')->'items'->0->'yield_percent',
        'defects', report_defects(filter)->'items',
        'measurements', lot_measurements(l.id),
        'tests', lot_reliability_json(l)->'items',
        'runs', array(select run_json(r) from run r where lot_id = l.id order by id),
        'holds', array(select hold_json(h) from hold h where id in (select lot_holds(l.id)) order by id),
        'components', lot_genealogy(l.id),
        'packing', array(
            select jsonb_build_object('pallet', pallet.code, 'box_count', count(distinct box.id), 'module_count', count(*),
                                      'first_box', min(box.code), 'last_box', max(box.code), 'shipment', s.code)
            from module m join container box on box.id = m.box_id left join container pallet on pallet.id = box.pallet_id
            left join shipment s on s.id = m.shipment_id
            where m.lot_id = l.id group by pallet.id, s.id order by pallet.id, s.id),
        'shipments', array(
            select shipment_json(s) || jsonb_build_object('module_count', count(*), 'returned_count', count(i.returned_event))
            from shipment s join shipment_item i on i.shipment_id = s.id join module m on m.id = i.module_id
            where m.lot_id = l.id and s.id in (select own.target from event_link shared join event_link own using (event_id)
                                               where shared.kind = 'lot' and shared.target = l.id and own.kind = 'shipment')
            group by s.id order by s.id));
end $$;
