-- A supplier's packing list. The server registers the new modules of each lot, and then has their boxes and pallets made.

-- What the record says of a row: "unchanged", a warning or a problem; null when its module is new.
create function import_receipt_verdict(item jsonb, of_supplier text) returns jsonb language plpgsql stable as $$
declare
    given text[] := import_row_serials(item);
    hit code;
    m module;
    l lot;
    box container;
begin
    if not exists (select from document where kind = 'product' and id = item->>'product') then
        return problem(422, 'unknown_product', format('There is no product "%s". Save it first, or correct the name.', item->>'product'));
    end if;
    select * into hit from import_serial_hit(given);
    if not found then
        return null;
    end if;
    select * into m from module where id = hit.target and hit.kind = 'module';
    select * into l from lot where id = m.lot_id;
    select * into box from container where id = m.box_id;
    if spelling_key(l.supplier) is distinct from spelling_key(of_supplier) or l.product <> item->>'product'
       or (cardinality(given) > 1 and not module_codes(m, l) @> given) then
        return import_serial_taken(hit.code, ' Check the serial, the product and the supplier.');
    elsif item ? 'lot' and l.supplier_key is distinct from spelling_key(item->>'lot') then
        return problem(409, 'serial_exists',
            format('%s was received in lot %s, and the row says %s. Ask the supplier which is right.', hit.code, l.code, item->>'lot'));
    elsif box.supplier_key <> container_number_key(item->>'box') then
        return jsonb_build_object('warning', format('%s was received before, and stays in box %s.', hit.code, box.code));
    end if;
    return '"unchanged"';
end $$;

-- {rows, options}: the rows whose modules are new. Lists from one supplier take turns, so that a repeat sees the first.
create function import_receipt_new(args jsonb) returns jsonb language sql as $$
    select pg_advisory_xact_lock(hashtext('supplier'), hashtext(spelling_key(args->'options'->>'supplier')));
    select coalesce(jsonb_agg(item), '[]') from jsonb_array_elements(args->'rows') item
    where import_receipt_verdict(item, args->'options'->>'supplier') is null;
$$;

-- {rows, options}: reports the others.
create function import_receipt_known(args jsonb) returns jsonb language sql stable as $$
    select import_tally(args->'rows', array(
        select import_receipt_verdict(item, args->'options'->>'supplier') from jsonb_array_elements(args->'rows') item))
$$;

-- The supplier's name as it was first spelled.
create function supplier_named(given text) returns text language sql stable as $$
    select coalesce((select supplier from lot where supplier is not null and spelling_key(supplier) = spelling_key(given) order by id limit 1), given)
$$;

-- A supplier's lot is on record once for each product, and a hold on one of these does not reach the others.
create function import_receipt_hold_warning(received text) returns text language sql stable as $$
    select format('Hold %s is on lot %s, which has the same supplier''s number. It does not cover lot %s. Check whether that needs a hold too.',
                  h.code, other.code, l.code)
    from lot l join lot other on other.supplier_key = l.supplier_key and other.supplier = l.supplier and other.id <> l.id,
         hold h, lateral (select array(select target from match_codes(h.match, 'lot'))) held(lots)
    where l.id = (code_find(received)).target and h.released_at is null and h.match ? 'lot' and other.id = any(lots) and l.id <> all(lots)
    order by h.id limit 1
$$;

-- Sets may have recorded a lot's id before its list came. From now on, a hold on the supplier's number matches them.
create function import_receipt_catch(key text) returns void language plpgsql as $$
declare
    h hold;
begin
    perform pg_advisory_xact_lock_shared(standing_gate());
    for h in select * from hold where standing and released_at is null and match ? 'component_lot'
                                  and key = any(received_lot_keys(text_list(match->'component_lot'))) order by id loop
        perform pg_advisory_xact_lock(component_gate(key));
        perform hold_catch_among(h, null, null);
    end loop;
end $$;

-- {supplier, product, supplier_id}: {code, supplier, warning} of the lot for these modules. One lot may come in several deliveries.
create function import_receipt_lot(args jsonb) returns jsonb language plpgsql as $$
declare
    named text := supplier_named(args->>'supplier');
    known text := (select code from lot where supplier_key = spelling_key(args->>'supplier_id') and supplier = named and product = args->>'product');
begin
    args := args || jsonb_build_object('supplier', named);
    if known is null and args ? 'supplier_id' then
        args := args || jsonb_build_object('id', supplier_code_mint(named, args->>'supplier_id'));
    end if;
    known := coalesce(known, lot_open(args)->>'code');
    -- `id` is set only when the supplier's lot has just got its id.
    perform import_receipt_catch(spelling_key(known)) where args ? 'id';
    return jsonb_build_object('supplier', named, 'code', known, 'warning', import_receipt_hold_warning(known));
end $$;

-- {supplier, product, kind, supplier_id, items}: makes a closed box of these serials, or a pallet of these boxes. It is a
-- record of what arrived, so no rule of packing applies. Gives {code, warning}.
create function import_receipt_container(args jsonb) returns jsonb
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    number text := args->>'supplier_id';
    -- Boxes and pallets are often both counted from 1.
    minted text := supplier_code_mint(args->>'supplier', case when args->>'kind' = 'pallet' and number ~ '^[0-9]{1,6}$' then 'P' else '' end || number);
    ours code := code_find(spelling_key(number));
    c container;
    packings packing[];
    targets bigint[] := array(
        select hit.target from jsonb_array_elements_text(args->'items') with ordinality listed(typed, place), code_find(typed) hit order by place);
    -- A module that was fitted before its list came has left its box, also if a repair has taken it out of its host since.
    used bigint[] := array(
        select hit.target from unnest(targets) hit(target)
        where args->>'kind' = 'box' and ((select host_id is not null from module where id = hit.target)
                                         or exists (select from component where child_id = hit.target and replaced_by is not null offset 0)));
begin
    perform container_open(args || jsonb_build_object('id', minted, 'capacity', jsonb_array_length(args->'items')));
    select * into c from container where code = minted;
    packings := array(
        select row(place, current_actor(), jsonb_build_object('supplier', c.supplier), c.id, c.code, hit.target, coalesce(m.serials[1], typed))::packing
        from unnest(text_array(args->'items'), targets) with ordinality hit(typed, target, place)
        left join lateral (select serials from module where c.kind = 'box' and id = hit.target offset 0) m on true
        where case c.kind when 'box' then hit.target <> all(used) else (select count > 0 from container where id = hit.target) end order by place);
    perform packings_store(c.kind, packings) where packings <> '{}';
    perform container_seal(c, jsonb_build_object('reason', 'received from ' || c.supplier));
    -- Those that were fitted before came in it all the same, and a recall of it must find them.
    perform event_link(container_first_closing(c.kind, c.id), 'module', variadic used || array(
        select id from module where box_id is null and id = any(array(
            select container_arrivals('box', hit.target) from unnest(targets) hit(target) where c.kind = 'pallet'))));
    return jsonb_strip_nulls(jsonb_build_object('code', minted, 'warning', case when ours.code is not null then format(
        'A scan of the supplier''s %s %s finds our own %s of that id. Cover its barcode with the label of %s.', c.kind, number, ours.kind, minted) end));
end $$;
