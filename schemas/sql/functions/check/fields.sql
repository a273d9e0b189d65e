-- What is stored as decoded from serials, against the serials. The server decodes them between these two functions.

-- The serials of a batch stand for the same fields, and are sealed, so those of its first module tell for all.
create function batch_first_serials(b batch) returns text[] language sql stable as $$
    select case when b.relabelled_id is not null then (select text_array(data->'serials') from event where id = b.event_id)
                else coalesce((select former_serials from batch where relabelled_id = b.id << 20 order by id limit 1),
                              (select serials from module where id = b.id << 20)) end
$$;

-- The day as of which a serial was read. A year mark comes round again, and the serials of one module may have different
-- dates. So the stored years count, if one of them fits the production date.
create function batch_read_as_of(b batch, marking jsonb) returns date language sql stable as $$
    select case when marking @? '$.fields.year ? (@ > 2000 && @ < 10000)'
                 and jsonb_path_exists(b.markings, '$[*].fields.year ? ((@ - $made).abs() <= 1)', jsonb_build_object('made', extract(year from b.made_on)))
                then make_date((marking #> '{fields,year}')::integer, 12, 31) else b.made_on end
$$;

-- {after}: the next batches as {items: [{id, serials: [{serial, scheme, version, as_of}]}], schemes, last}.
create function check_batches(args jsonb) returns jsonb language sql stable as $$
    with page as (select b from batch b where id > (args->'after')::bigint order by id limit 1000),
    marked as (
        select (b).id, place, serial, marking->>'scheme' as scheme, marking->'version' as version, batch_read_as_of(b, marking) as as_of
        from page, unnest(batch_first_serials(b)) with ordinality listed(serial, place), lateral (select (b).markings->(place::integer - 1)) m(marking))
    select jsonb_build_object(
        'last', (select max((b).id) from page),
        'items', array(select jsonb_build_object('id', id, 'serials', jsonb_agg(marked order by place)) from marked group by id),
        'schemes', array(select document_json(d) from document d
                         where kind = 'scheme' and (id, to_jsonb(version)) in (select scheme, version from marked)))
$$;

create function decoded_facts(markings jsonb, terms text[]) returns setof text language sql immutable as $$
    select lower(term) from unnest(terms) term
    union
    select format('%s %s=%s', marking->>'scheme', key, value)
    from jsonb_array_elements(markings) listed(marking), jsonb_each_text((marking - 'fields') || (marking->'fields'))
$$;

-- {batches: [{id, markings, terms}]}, as they were decoded again. Gives the differences, for check_plant.
create function check_fields(args jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(jsonb_build_object('kind', 'lot', 'code', (select code from lot where id = b.lot_id),
        'what', 'fields_of_batch_' || b.id, 'found', found, 'expected', expected)), '[]')
    from jsonb_to_recordset(args->'batches') again(id bigint, markings jsonb, terms text[]) join batch b using (id),
        lateral (select string_agg(stored, ', ' order by stored) as found, string_agg(decoded, ', ' order by decoded) as expected
                 from decoded_facts(b.markings, b.terms) stored full join decoded_facts(again.markings, again.terms) decoded on decoded = stored
                 where stored is null or decoded is null) facts
    where num_nonnulls(found, expected) > 0 or jsonb_array_length(b.markings) <> cardinality(batch_first_serials(b))
$$;
