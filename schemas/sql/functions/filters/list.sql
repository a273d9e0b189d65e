-- The filters, with {limit, after}.
create function module_list(args jsonb) returns jsonb language plpgsql stable as $$
declare
    size integer := (args->'limit')::integer;
    start bigint := case when args ? 'after' then code_target(args->>'after', 'module') else 0 end;
    total bigint;
    ids bigint[];
begin
    perform match_check(args);
    execute format('with hit as (select m.id from %s)
                    select (select count(*) from hit), array(select id from hit where id > $2 order by id limit $3)',
                   match_source(args))
        into total, ids using args, start, size + 1;
    return jsonb_build_object('total', total) || match_warnings(args)
        || page((select jsonb_agg(module_json(m) order by id) from module m where id = any(ids)), size, 'serial');
end $$;

-- {component_lot, component_serial, component_part, limit, after}: where they are or were fitted.
create function component_list(args jsonb) returns jsonb language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
begin
    return match_warnings(args) || (
        select page(jsonb_agg(component_json(c) || jsonb_build_object('id', c.id::text,
                        'within', coalesce((select serials[1] from module where id = c.module_id),
                                           (select code from lot where id = c.lot_id))) order by c.id),
                    (args->'limit')::integer, 'id')
        from component c where id = any(array(
            select id from component c where component_matches(c, args) and id > coalesce((args->>'after')::bigint, 0)
            order by id limit (args->'limit')::integer + 1)));
end $$;
