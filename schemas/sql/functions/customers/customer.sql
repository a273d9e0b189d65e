-- A customer need not be on record: a shipment may name anyone.

-- The record for any spelling of a name, with null members when there is none.
create function customer_match(spelling text) returns customer language sql stable as $$
    select c from customer c where spelling_key(name) = (select spelling_key(spelling))
$$;

create function customer_find(spelling text) returns customer language plpgsql stable as $$
declare
    c customer := customer_match(spelling);
begin
    if c.name is null then
        perform refuse(404, 'unknown_customer', format('There is no customer "%s". On record: %s.', spelling,
            coalesce((select string_agg(name, ', ') from (select name from customer order by name limit 20) known), 'none')));
    end if;
    return c;
end $$;

create function customer_get(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(customer_find(args->>'name'))
$$;

-- {name}
create function customer_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(c order by name), '[]')) from customer c
    where not args ? 'name' or name = (select (customer_match(args->>'name')).name)
$$;

-- {name, address, part_numbers, labels}. It replaces the record that has another spelling of the name.
create function customer_put(args jsonb) returns jsonb language plpgsql as $$
declare
    c customer := jsonb_populate_record(null::customer, '{"part_numbers": {}, "labels": {}}' || args);
begin
    perform refuse(422, 'unknown_product', format('part_numbers names "%s", which is no product on record.', product))
    from jsonb_object_keys(c.part_numbers) product where not exists (select from document where kind = 'product' and id = product);
    perform pg_advisory_xact_lock(hashtext('customer'), hashtext(spelling_key(c.name)));
    delete from customer where spelling_key(name) = spelling_key(c.name);
    insert into customer select c.*;
    perform setup_event('customer_saved', 'Saved customer ' || c.name, to_jsonb(c));
    return to_jsonb(c);
end $$;

create function customer_delete(args jsonb) returns jsonb language plpgsql as $$
declare
    c customer := customer_find(args->>'name');
begin
    delete from customer where name = c.name;
    perform setup_event('customer_removed', 'Removed customer ' || c.name, to_jsonb(c));
    return to_jsonb(c);
end $$;

-- The customer's number for a product as the shipment left, or else one that has been entered since.
create function shipment_part_number(s shipment, product text) returns text language sql stable as $$
    select coalesce(s.part_numbers->>product, (customer_match(s.customer)).part_numbers->>product)
$$;
