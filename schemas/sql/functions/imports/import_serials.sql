create function import_serial_taken(serial text, advice text default '') returns jsonb language sql stable as $$
    select problem(409, 'serial_exists', format('%s is already on record: %s.%s', serial,
        codes_taken(jsonb_build_object('codes', array[serial]))->>serial, advice))
$$;

create function import_row_serials(item jsonb) returns text[] language sql immutable as $$
    select array_remove(array[item->>'serial', item->>'serial_2', item->>'serial_3', item->>'serial_4'], null)
$$;

-- One of these serials that is on record. Those of a withdrawn registration are free again.
create function import_serial_hit(given text[]) returns setof code language sql stable as $$
    select * from code c
    where code = any(given) and not exists (select from module m where id = c.target and c.kind = 'module' and module_is_withdrawn(m)) limit 1
$$;

-- For a row with a serial on record: "same" when the row is known to mean that module, "registered" when
-- it may repeat an earlier list, and else a problem.
create function import_serial_verdict(item jsonb, given text[], hit code, options jsonb) returns jsonb
language plpgsql stable as $$
declare
    known record;
begin
    select m.serials, module_product(m, l) as product, l.code as lot, e.kind as origin into known
    from module m join lot l on l.id = m.lot_id join batch b on b.id = m.batch_id join event e on e.id = b.event_id
    where m.id = hit.target and hit.kind = 'module';
    if not found or known.product <> item->>'product' or not known.serials @> given then
        return import_serial_taken(hit.code);
    elsif known.lot = item->>'lot' or (options->'skip_known')::boolean then
        return '"same"';
    end if;
    return case when known.origin = 'registered' then '"registered"' else import_serial_taken(hit.code) end;
end $$;

-- {rows, options}: a verdict for each row, which is null for a new module.
create function import_serials_check(args jsonb) returns jsonb language plpgsql stable as $$
declare
    options jsonb := args->'options';
    products text[] := array(select distinct id from document where kind = 'product');
begin
    if options ? 'product' then
        perform document_find('product', options->>'product');
    end if;
    return (
        select coalesce(jsonb_agg(case
            when item->>'product' <> all(products) then
                problem(422, 'unknown_product', format('There is no product "%s".', item->>'product'))
            when hit.code is not null then import_serial_verdict(item, given, hit, options) end order by place), '[]')
        from jsonb_array_elements(args->'rows') with ordinality listed(item, place)
        cross join lateral (select import_row_serials(item)) serials(given) left join lateral import_serial_hit(given) hit on true);
end $$;

-- {rows}: known serials that stand among new ones.
create function import_serials_refuse(args jsonb) returns jsonb language sql stable as $$
    select import_tally(args->'rows', array(
        select import_serial_taken(item->>'serial', ' If the list overlaps an earlier one, set --skip-known.')
        from jsonb_array_elements(args->'rows') item))
$$;
