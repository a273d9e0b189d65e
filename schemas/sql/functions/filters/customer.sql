-- A customer is plain text, so a slip of the finger makes a second one, and a recall by customer then finds only a part.

-- The other customers that may be this one: a letter or two differ, or one name only adds to the other, as "Ltd" does.
-- Names with other digits are different customers, and so are two that are both on record.
create function customer_lookalikes(given text) returns setof text language sql stable as $$
    with known(name, on_record) as (
        select name, true from customer union all select name, false from names_on_record('customer') name),
    keyed as materialized (
        select spelling_key(name) as key, (array_agg(name order by on_record desc, name))[1] as name, bool_or(on_record) as on_record
        from known group by 1)
    select name from keyed, spelling_key(given) asked
    where key <> asked and regexp_replace(key, '[^0-9]', '', 'g') = regexp_replace(asked, '[^0-9]', '', 'g')
      and not (on_record and exists (select from keyed same where same.key = asked and same.on_record))
      and (edit_distance(key, asked) <= least(2, greatest(length(key), length(asked)) / 5)
           or least(octet_length(key), octet_length(asked)) > 3 and (starts_with(key, asked) or starts_with(asked, key)))
    order by on_record desc, name
$$;

-- A name that no shipment has gets the warning for a value that was never recorded.
create function match_customer_warnings(filter jsonb) returns setof text language sql stable as $$
    select format('Shipments to "%s" are not included. Check whether that customer is "%s".', name, filter->>'customer')
    from customer_lookalikes(filter->>'customer') name
    where match_spellings(filter, 'customer') <> '{}' and match_spellings(jsonb_build_object('customer', name), 'customer') <> '{}'
    limit 5
$$;
