-- What the labels of some modules say, in order. What the modules of a batch share is looked up once, since a lot's
-- labels are made by the thousand. A registered serial that marks only a month has no date of its own.
create function label_module_facts(wanted bigint[]) returns jsonb[] language plpgsql stable as $$
begin
    return array(
        with asked as materialized (
            select place, m.serials, m.grade, min(m.id) over (partition by m.batch_id, m.shipment_id, m.host_id) as first
            from unnest(wanted) with ordinality given(id, place), lateral (select * from module where id = given.id offset 0) m),
        shared as materialized (
            select m.id as first, b.markings, jsonb_strip_nulls(jsonb_build_object(
                       'kind', 'module', 'product', module_product(m, l), 'product_version', module_version(m, l), 'lot', l.code,
                       'values', l.label_values, 'date', case when b.made_on = b.made_until then b.made_on end)) as facts
            from module m join lot l on l.id = m.lot_id join batch b on b.id = m.batch_id
            where m.id = any(array(select distinct first from asked)))
        select facts || (
            select jsonb_build_object('code', serials[1], 'grade', grade,
                'serials', array_agg(serial_printed(serials[n], marking->>'pattern')),
                'fields', array_agg(marking->'fields' || jsonb_build_object('sequence',
                    substr(serials[n], (marking->'sequence_at')::integer + 1, (marking->'sequence_width')::integer))))
            from jsonb_array_elements(markings) with ordinality listed(marking, n))
        from asked join shared using (first) order by place);
end $$;

-- The product as the modules in these boxes were built; null when they are empty. Where their lots have different
-- versions, a text gives every value, a mark or GTIN must hold for all, and the weight is the mean.
create function boxes_as_built(boxes bigint[]) returns jsonb language sql stable as $$
    with built as materialized (
        select module_definition(m, l) as d, module_version(m, l) as version, t.count
        from (select min(id) as id, count(*) from module where box_id = any(boxes) group by batch_id, shipment_id) t
        join module m using (id) join lot l on l.id = m.lot_id)
    select (select d - '{inspection,reliability}'::text[] from built order by version desc limit 1)
        || case when (select count(distinct version) from built) < 2 then '{}' else
            (select jsonb_object_agg(name, (select string_agg(distinct d->>name, ', ') from built))
             from unnest('{maker,description,origin,revision}'::text[]) name)
            || jsonb_build_object(
                'gtin', (select min(d->>'gtin') from built having count(distinct coalesce(d->>'gtin', '')) = 1),
                'marks', (select jsonb_agg(mark) from (select distinct jsonb_array_elements_text(d->'marks') from built) marks(mark)
                          where not exists (select from built where not coalesce(d->'marks' ? mark, false))),
                'weight_g', (select jsonb_build_object('typical', sum((d->'weight_g'->'typical')::numeric * count) / sum(count)) from built
                             having bool_and(d->'weight_g'->'typical' is not null))) end
$$;

-- {grades, ungraded, flags}. `ungraded` counts only beside grades, and a flag must hold for every module.
create function box_grades(box bigint) returns jsonb language sql stable as $$
    with packed as materialized (select m.id, grade, markings from module m join batch b on b.id = m.batch_id where box_id = box)
    select jsonb_build_object(
        'grades', array_agg(distinct grade) filter (where grade is not null),
        'ungraded', case when count(grade) > 0 then nullif(count(*) - count(grade), 0) end,
        'flags', (select jsonb_object_agg(key, true) from (
            select key from packed, jsonb_array_elements(markings) marking, jsonb_each(marking->'fields') field
            where field.value = 'true' group by key having count(distinct id) = (select count(*) from packed)) shared))
    from packed
$$;

create function label_container_facts(wanted bigint) returns jsonb language plpgsql stable as $$
declare
    c container;
    boxes bigint[] := array(select id from container where pallet_id = wanted) || wanted;
    batches bigint[] := array(select distinct batch_id from module where box_id = any(boxes));
begin
    select * into c from container where id = wanted;
    return container_json(c) || box_grades(c.id) || jsonb_build_object('code', c.code, 'as_built', boxes_as_built(boxes), 'date', plant_date(c.closed_at),
        case c.kind when 'box' then 'serials' else 'boxes' end,
        case c.kind when 'box' then array(select (module_printed_serials(m))[1] from module m where box_id = c.id order by packed_event)
                    else container_items(c) end,
        'values', boxes_values(boxes),
        'quantity', (select coalesce(sum(count), 0) from container where id = any(boxes) and kind = 'box'),
        'lots', array(select distinct l.code from batch b join lot l on l.id = b.lot_id
                      where b.id = any(batches) order by 1),
        'revisions', array(select distinct markings #>> '{0,fields,revision}' from batch
                           where id = any(batches) and markings #> '{0,fields}' ? 'revision' order by 1));
end $$;

-- The label that takes a box or pallet to the customer. A later return of some of it does not change its quantity.
create function label_shipping_facts(wanted bigint) returns jsonb language plpgsql stable as $$
declare
    c container := (select container from container where id = wanted);
    s shipment := (select shipment from shipment where id = c.shipment_id);
    facts jsonb := label_container_facts(wanted);
begin
    if exists (select from event_link l join event e on e.id = l.event_id
               where l.kind = 'shipment' and l.target = s.id and e.kind = 'returned') then
        facts := facts || (select jsonb_build_object('quantity', count(*)) from shipment_item
                           where shipment_id = s.id and wanted in (box_id, pallet_id));
    end if;
    return facts || jsonb_build_object('label', 'shipping', 'shipment', s.code, 'date', plant_date(s.shipped_at),
        'customer', s.customer, 'address', s.address, 'order', s.order_reference, 'from', shipment_sender(s),
        'customer_part_number', shipment_part_number(s, c.product), 'templates', (customer_match(s.customer)).labels,
        'package', array_position(s.containers, c.code), 'packages', cardinality(s.containers));
end $$;

-- {codes, shipping, customer}: the facts for the label of each, in order. With `shipping`, the codes are
-- packages of a shipment, which has its own customer.
create function label_facts(args jsonb) returns jsonb language plpgsql stable as $$
declare
    codes text[] := text_array(args->'codes');
    hits code[] := array(select coalesce((select c from code c where code = typed), code_find(typed)) from unnest(codes) typed);
    hit code;
    modules jsonb[] := label_module_facts(array(select target from unnest(hits) where kind = 'module'));
    modules_done integer := 0;
    shipping boolean := args @> '{"shipping": true}';
    buyer customer := case when args->>'customer' is not null and not shipping then customer_find(args->>'customer') end;
    one jsonb;
    facts jsonb[] := '{}';
begin
    foreach hit in array hits loop
        if hit.kind = 'module' then
            modules_done := modules_done + 1;
            one := modules[modules_done];
        else
            perform refuse(code_objection(codes[cardinality(facts) + 1], hit, 'module', 'box', 'pallet'));
            one := case when shipping then label_shipping_facts(hit.target) else label_container_facts(hit.target) end;
        end if;
        if buyer.name is not null then
            one := one || jsonb_build_object('customer', buyer.name, 'address', buyer.address, 'templates', buyer.labels,
                                             'customer_part_number', buyer.part_numbers->(one->>'product'));
        end if;
        facts := array_append(facts, one);
    end loop;
    return to_jsonb(facts);
end $$;
