-- The latest version, or the one given. Refuses when there is none.
create function document_find(of_kind text, wanted text, at_version integer default null) returns document
language plpgsql stable as $$
declare
    d document;
begin
    select * into d from document
    where kind = of_kind and id = wanted and (at_version is null or version = at_version)
    order by version desc limit 1;
    if not found then
        perform refuse(404, 'unknown_' || of_kind, document_missing(of_kind, wanted, at_version));
    end if;
    return d;
end $$;

create function document_missing(of_kind text, wanted text, at_version integer default null) returns text language sql stable as $$
    select format('There is no %s "%s"%s. On record: %s.', of_kind, wanted, coalesce(' of version ' || at_version, ''),
                  (select string_agg(id, ', ') from (select distinct id from document where kind = of_kind order by id limit 20) known))
$$;

-- For a list that is empty only because its {product} is mistyped.
create function listed_product_warnings(args jsonb) returns text[] language sql stable as $$
    select array(
        select document_missing('product', args->>'product')
        where args ? 'product' and not exists (select from document where kind = 'product' and id = args->>'product'))
$$;

create function document_json(d document) returns jsonb language sql stable as $$
    select jsonb_build_object('id', d.id, 'version', d.version, 'builtin', d.builtin, 'saved_by', d.actor,
                              'saved_at', d.saved_at, 'definition', d.body)
$$;

-- {kind, id, version}
create function document_get(args jsonb) returns jsonb language sql stable as $$
    select document_json(d) from document_find(args->>'kind', args->>'id', (args->>'version')::integer) d
$$;

-- {kind}: the latest version of each.
create function document_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(item order by id), '[]'))
    from (select distinct on (id) id, document_json(d) as item from document d
          where kind = args->>'kind' order by id, version desc) latest
$$;

-- {kind, id}: the latest first.
create function document_versions(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', jsonb_agg(document_json(d) - '{id,definition}'::text[] order by d.version desc))
    from document_find(args->>'kind', args->>'id') latest join document d using (kind, id)
$$;

-- {kind, id, definition, builtin, if_version}. The same definition again makes no new version. A built-in one
-- follows the release until the plant stores its own.
create function document_put(args jsonb) returns jsonb language plpgsql as $$
declare
    shipped boolean := coalesce((args->'builtin')::boolean, false);
    latest document;
    twins text[] := twin_warnings(args->>'kind', args->>'id', array(select distinct id from document where kind = args->>'kind'));
begin
    perform pg_advisory_xact_lock(hashtext(args->>'kind'), hashtext(args->>'id'));
    select * into latest from document where kind = args->>'kind' and id = args->>'id'
    order by version desc limit 1;
    if latest.body = args->'definition' or (shipped and not latest.builtin) then
        return document_json(latest);
    end if;
    if (args->'if_version')::integer <> coalesce(latest.version, 0) then
        latest := document_find(args->>'kind', args->>'id');
        perform refuse(409, 'version_conflict',
            format('The %s %s is at version %s, which %s saved. Nothing was stored.', latest.kind, latest.id, latest.version, latest.actor),
            jsonb_build_object('version', latest.version, 'saved_by', latest.actor, 'saved_at', latest.saved_at));
    end if;
    insert into document (kind, id, version, body, builtin, actor)
    values (args->>'kind', args->>'id', coalesce(latest.version, 0) + 1, args->'definition', shipped, current_actor())
    returning * into latest;
    perform setup_event(latest.kind || '_saved',
        format('Saved %s %s as version %s', latest.kind, latest.id, latest.version),
        jsonb_build_object(latest.kind, latest.id, 'version', latest.version));
    return document_json(latest) || warnings_json(twins);
end $$;

-- The schemes in which a check character stands before the sequence, or once did. The serials of one batch differ there too.
create function schemes_checking_early() returns text[] language sql stable as $$
    select array(select id from document
                 where kind = 'scheme' and jsonb_path_query_first(body, '$.fields[*].kind ? (@ == "check" || @ == "sequence")') = '"check"')
$$;
