-- The plant's own named values. A product has them in its definition, and a lot may add to them.

-- {id, values}: replaces those of a lot.
create function lot_values_put(args jsonb) returns jsonb language plpgsql as $$
declare
    wanted bigint := code_target(args->>'id', 'lot');
    l lot;
begin
    update lot set label_values = nullif(args->'values', '{}') where id = wanted returning * into l;
    perform event_link(event_append('lot_values_set',
        format('Set the values of lot %s: %s', l.code,
               coalesce((select string_agg(key || '=' || value, ', ' order by key) from jsonb_each_text(l.label_values)), 'none')),
        jsonb_build_object('lot', l.code, 'values', coalesce(l.label_values, '{}'))), 'lot', l.id);
    return lot_json(l);
end $$;

-- Those of the modules in some boxes. Where their lots differ, a name has every value.
create function boxes_values(boxes bigint[]) returns jsonb language sql stable as $$
    select jsonb_object_agg(key, every) from (
        select key, string_agg(distinct value, ', ') as every
        from (select min(id) as id from module where box_id = any(boxes) group by batch_id, shipment_id) alike
        join module m using (id) join lot l on l.id = m.lot_id,
             jsonb_each_text(coalesce(module_definition(m, l)->'values', '{}') || coalesce(l.label_values, '{}'))
        group by key) named
$$;
