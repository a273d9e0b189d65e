-- Refuses an id for a new lot that a scan could not tell from something on record.
create function lot_id_claim(wanted text) returns void language plpgsql as $$
declare
    hit code;
begin
    perform pg_advisory_xact_lock(hashtext('code'), hashtext(spelling_key(wanted)));
    hit := code_find(spelling_key(wanted));
    if hit.code is not null then
        perform refuse(409, 'id_exists', concat(
            case when code_shown(hit) = wanted then wanted || ' is' else format('A scan reads %s as %s, which is', wanted, code_shown(hit)) end,
            ' already on record as a ', hit.kind, '. Give another id', case when hit.kind = 'lot' then ', or add the modules to that lot' end, '.'),
            jsonb_build_object('id', code_shown(hit), 'kind', hit.kind));
    end if;
end $$;

-- {product, reference, id, lot, supplier, supplier_id, at}: a new lot, or the one named, to which modules are about to be added.
create function lot_open(args jsonb) returns jsonb language plpgsql as $$
declare
    l lot;
    d document;
    body jsonb;
begin
    if args ?& '{lot,id}' then
        perform refuse(422, 'invalid_request', 'Give either id, for a new lot, or lot, for one that is on record.');
    elsif args ? 'lot' then
        select * into l from lot where id = code_target(args->>'lot', 'lot');
        if l.product <> args->>'product' then
            perform refuse(409, 'wrong_product',
                format('Lot %s is of %s, not of %s.', l.code, l.product, args->>'product'));
        end if;
    else
        -- The lock of document_put, so that a change to the product finds this lot.
        perform pg_advisory_xact_lock_shared(hashtext('product'), hashtext(args->>'product'));
        d := document_find('product', args->>'product');
        perform refuse(409, 'product_retired', format('%s is retired, so it gets no new lot. An admin can reinstate it.', d.id))
        from retired_product where product = d.id;
        perform refuse(time_objection((args->>'at')::timestamptz));
        perform lot_id_claim(args->>'id') where args ? 'id';
        body := line_definition(d.body, args->>'supplier');
        insert into lot (code, product, product_version, route, next_required, step_rules, measured_steps, reference,
                         supplier, supplier_id, supplier_key, created_at)
        values (coalesce(args->>'id', site_code_mint('LT', 'lot_number')), d.id, d.version,
                text_array(body->'route'), next_required(body), step_rules(body), measured_steps(d.body), args->>'reference',
                args->>'supplier', args->>'supplier_id', spelling_key(args->>'supplier_id'), coalesce((args->>'at')::timestamptz, now()))
        returning * into l;
        perform code_add(l.code, 'lot', l.id);
    end if;
    return jsonb_build_object('id', l.id, 'code', l.code);
end $$;

-- {id}: {lot, product, definition, markings}, from which more modules of a lot are issued. `markings` are those of its first
-- modules, less the fields that a move to a newer version of the product has changed.
create function lot_pattern(args jsonb) returns jsonb language plpgsql stable as $$
declare
    l lot := (select lot from lot where id = (select code_target(args->>'id', 'lot')));
    first jsonb := lot_definition(l, 0);
    definition jsonb := lot_definition(l);
begin
    if l.supplier is not null then
        perform refuse(409, 'received_lot', format('Lot %s came from %s, so no serials are issued into it. Issue a new lot.', l.code, l.supplier));
    end if;
    return jsonb_build_object('lot', l.code, 'product', l.product, 'definition', definition, 'markings', array(
        select jsonb_set(marking, '{fields}', (marking->'fields') - array(
            select name from jsonb_object_keys(marking->'fields') name
            where scheme_values(first, marking->>'scheme')->name is distinct from scheme_values(definition, marking->>'scheme')->name))
        from jsonb_array_elements((select markings from batch where lot_id = l.id order by id limit 1)) marking));
end $$;

-- The values that a product gives to the fields of one of its schemes.
create function scheme_values(definition jsonb, scheme text) returns jsonb language sql immutable as $$
    select serial->'fields' from jsonb_array_elements(definition->'serials') serial where serial->>'scheme' = scheme
$$;

create function batch_terms(described jsonb) returns text[] language sql immutable as $$
    select array(select distinct lower(term) from jsonb_array_elements_text(described->'terms') term)
$$;

-- What a batch adds to its lot. A relabelled module counts in the batch in which it came on record.
create function batch_module_count(b batch) returns integer language sql immutable as $$
    select case when b.relabelled_id is null then b.count - b.void_count else 0 end
$$;

-- {lot_id, kind: issued or registered, count, at, batches: [{count, made_on, made_until, markings,
-- terms}]}. Appends the one event for all the modules, and gives the ids of the batches that they are
-- then copied into.
create function lot_add_batches(args jsonb) returns jsonb language plpgsql as $$
declare
    l lot := (select lot from lot where id = (args->'lot_id')::bigint);
    added bigint := event_append(args->>'kind',
        format('%s %s of %s%s in lot %s', case when l.supplier is null then initcap(args->>'kind') else 'Received' end,
               counted((args->'count')::bigint, 'module'), l.product, ' from ' || l.supplier, l.code),
        jsonb_strip_nulls(jsonb_build_object('lot', l.code, 'product', l.product, 'count', args->'count',
                                             'supplier', l.supplier, 'supplier_lot', l.supplier_id)),
        at => (args->>'at')::timestamptz);
    ids jsonb;
begin
    perform event_link(added, 'lot', l.id);
    with made as (
        insert into batch (lot_id, event_id, count, made_on, made_until, markings, terms)
        select l.id, added, (b->'count')::integer, (b->>'made_on')::date, (b->>'made_until')::date,
               b->'markings', batch_terms(b)
        from jsonb_array_elements(args->'batches') with ordinality listed(b, place) order by place
        returning id)
    select jsonb_agg(id order by id) into ids from made;
    return jsonb_build_object('event_id', added, 'batch_ids', ids);
end $$;

create function lot_json(l lot) returns jsonb language sql stable as $$
    select jsonb_build_object('id', l.code, 'lot', l.code, 'product', l.product, 'reference', l.reference,
        'product_version', l.product_version, 'values', coalesce(l.label_values, '{}'), 'supplier', l.supplier, 'supplier_id', l.supplier_id,
        'latest_version', (select max(version) from document where kind = 'product' and id = l.product),
        'route', l.route, 'created_at', l.created_at, 'date', min(made_on), 'module_count', coalesce(sum(batch_module_count(batch)), 0),
        'void_count', coalesce(sum(void_count), 0))
    from batch where lot_id = l.id
$$;

-- {lot_id, event_id}: called once the event's modules are in place. Gives the lot.
create function lot_filled(args jsonb) returns jsonb language plpgsql as $$
declare
    warnings text[] := components_link_new((args->'event_id')::bigint);
begin
    perform holds_catch_new((args->'lot_id')::bigint);
    return (select lot_json(lot) from lot where id = (args->'lot_id')::bigint) || warnings_json(warnings);
end $$;

-- {product, reference, limit, after}: newest first.
create function lot_list(args jsonb) returns jsonb language sql stable as $$
    select page(jsonb_agg(lot_json(l) order by id desc), (args->'limit')::integer, 'id')
        || warnings_json(listed_product_warnings(args) || array(
               select concat(format('No lot has the reference "%s".', args->>'reference'), ' The nearest on record is "' || nearest_text(
                          args->>'reference', array(select reference from lot where reference is not null order by id desc limit 1000)) || '".')
               where args ? 'reference' and not exists (select from lot where reference = args->>'reference')))
    from lot l where id = any(array(
        select id from lot
        where (not args ? 'product' or product = args->>'product')
          and (not args ? 'reference' or reference = args->>'reference')
          and (not args ? 'after' or id < (select code_target(args->>'after', 'lot')))
        order by id desc limit (args->'limit')::integer + 1))
$$;
