-- What an operator chooses from, on a tile or with a command barcode.

-- A barcode follows from its entry alone, so a printed sheet stays right whatever else is added, moved or renamed.
create function list_entry(list text, code text, name text default null) returns jsonb language sql immutable as $$
    select jsonb_build_object('code', code, 'name', name,
        'barcode', '%LM%' || right((('x' || left(md5(list || ' ' || code), 15))::bit(60)::bigint + 1000000000000)::text, 12))
$$;

-- One of the lists that the plant keeps, in its order.
create function list_kept(list text) returns jsonb[] language sql stable as $$
    select array(select list_entry(list, item->>'code', item->>'name')
                 from setting s, jsonb_array_elements(s.value) with ordinality listed(item, place)
                 where s.name = 'list_' || list order by place)
$$;

create function lists_get(args jsonb) returns jsonb language sql stable as $$
    with product as (select distinct on (id) id, body from document where kind = 'product' order by id, version desc),
    -- The lots on the line keep the steps and the parts of their version.
    in_use as (select body from product union all select body from document
               where kind = 'product' and (id, version) in (select l.product, l.product_version from lot l join line_tally t on t.lot_id = l.id)
                 and body not in (select body from product))
    select jsonb_build_object(
        'defects', list_kept('defects'), 'reasons', list_kept('reasons'), 'repairs', list_kept('repairs'),
        'steps', array(select list_entry('steps', step) from in_use, jsonb_array_elements_text(body->'route') with ordinality listed(step, place)
                       group by step order by avg(place), step),
        'grades', array(select list_entry('grades', grade) from product, jsonb_array_elements_text(body->'grades') with ordinality listed(grade, place)
                        group by grade order by avg(place), grade),
        'parts', array(select list_entry('parts', part)
                       from (select jsonb_object_keys(body->'components') from in_use
                             union select entry->>'part' from material where unloaded_at is null) named(part) order by part),
        'products', array(select list_entry('products', id) from product order by id),
        'customers', array(select list_entry('customers', name) from customer order by name))
$$;

-- {list, items: [{code, name}]}: replaces the whole list.
create function list_put(args jsonb) returns jsonb language plpgsql as $$
declare
    list text := args->>'list';
begin
    perform refuse(422, 'invalid_request', format('The list has "%s" twice.', min(item->>'code')))
    from jsonb_array_elements(args->'items') item group by spelling_key(item->>'code') having count(*) > 1;
    perform setting_put('list_' || list, args->'items');
    perform setup_event('list_saved', format('Saved the list of %s', list), args);
    return jsonb_build_object('items', list_kept(list));
end $$;
