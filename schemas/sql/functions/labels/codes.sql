-- Why a module gets no label; null when it gets one.
create function label_objection(m module) returns jsonb language sql stable as $$
    select case when m.scrapped or m.void then state_objection(m, 'scrapped') || jsonb_build_object('detail',
        format('%s has been %s, so it gets no label.', m.serials[1], case when m.void then 'voided' else 'scrapped' end)) end
$$;

-- The boxes and pallets that a shipment named, in its order, without those that have come back. Refuses when
-- none is left.
create function shipment_packages(wanted bigint) returns text[] language plpgsql stable as $$
declare
    packages text[] := array(select c.code from shipment s, unnest(s.containers) with ordinality listed(code, place)
                             join container c using (code) where s.id = wanted and c.shipment_id = s.id order by place);
begin
    perform refuse(409, 'not_shipped', format('All of %s has come back, so it gets no shipping label.', code))
    from shipment where id = wanted and packages = '{}';
    return packages;
end $$;

-- {code, offset, limit}: {kind, codes, count}, where a shipment stands for its packages, and a lot for its
-- modules in the order of issue. The offset, the limit and `count` include modules that get no label, so that
-- scrapping one does not shift the pages.
create function label_codes(args jsonb) returns jsonb language plpgsql stable as $$
declare
    hit code := code_find(args->>'code');
begin
    perform refuse(code_objection(args->>'code', hit, 'module', 'box', 'pallet', 'lot', 'shipment'));
    if hit.kind = 'shipment' then
        return (select jsonb_build_object('kind', 'shipment', 'count', count(*), 'codes', array_agg(package))
                from (select unnest(shipment_packages(hit.target))
                      offset (args->'offset')::integer limit (args->'limit')::integer) page(package));
    elsif hit.kind <> 'lot' then
        perform refuse(label_objection(m)) from module m where hit.kind = 'module' and id = hit.target;
        return jsonb_build_object('kind', hit.kind, 'codes', array[hit.code], 'count', 1);
    end if;
    return (select jsonb_build_object('kind', 'lot', 'count', count(*), 'codes',
                                      coalesce(array_agg(serial order by id) filter (where labelled), '{}'))
            from (select id, serials[1] as serial, label_objection(m) is null as labelled from module m where lot_id = hit.target
                  order by id offset (args->'offset')::integer limit (args->'limit')::integer) page);
end $$;
