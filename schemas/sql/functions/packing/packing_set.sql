-- Packing a set of items, from benches or from a file, into containers of one kind. Nothing here raises for an item
-- that is refused, so that they can share a transaction without a savepoint each.

create function packing_new(place bigint, actor text, args jsonb, container_id bigint default null, item_id bigint default null)
returns packing language sql immutable as $$
    select row(place, actor, args, container_id, null, item_id, null)::packing
$$;

-- Waits for the locks of the containers, of the items, and of the modules in those.
create function packings_lock(of_kind text, containers bigint[], items bigint[]) returns void language plpgsql as $$
begin
    perform from container where id = any(containers) order by id for no key update;
    if of_kind = 'box' then
        perform from module where id = any(items) order by id for no key update;
    else
        perform containers_lock_all(items);
    end if;
end $$;

-- Appends the events of items going into or out of their containers, and gives their ids.
create function packing_events(of_kind text, kind text, packings packing[]) returns bigint[] language plpgsql as $$
declare
    events event[];
    containers bigint[];
    items bigint[];
    added bigint[];
    p packing;
begin
    select array_agg(event_row(kind,
               format(case kind when 'packed' then 'Packed %s into %s %s' else 'Unpacked %s from %s %s' end,
                      case of_kind when 'box' then item_code else 'box ' || item_code end, of_kind, container_code)
                   || coalesce(': ' || (args->>'reason'), ''),
               jsonb_build_object('container', container_code, 'container_kind', of_kind, 'item', item_code) || case when args ?| '{reason,supplier}' then
                   jsonb_strip_nulls(jsonb_build_object('reason', args->'reason', 'supplier', args->'supplier')) else '{}' end,
               case of_kind when 'box' then item_id end, args->>'station', (args->>'at')::timestamptz, actor)),
           array_agg(container_id), array_agg(item_id)
    into events, containers, items from unnest(packings);
    added := events_store(events);
    perform holds_catch_events(events) where of_kind = 'box';
    insert into event_link (target, event_id, kind) select id, event_id, of_kind from unnest(containers, added) linked(id, event_id);
    if of_kind = 'pallet' then
        perform events_link_containers(added, 'box', items);
    end if;
    for p in select distinct on (container_id) * from unnest(packings)
             where container_id = any(array(select containers_labelled(of_kind, containers))) order by container_id, place loop
        perform act_as(p.actor);
        perform print_on_change(c, p.args->>'station') from container c where id = p.container_id;
    end loop;
    return added;
end $$;

-- Puts items into containers that have room for them. It counts them itself, once for each container.
create function packings_store(of_kind text, packings packing[]) returns void language plpgsql as $$
declare
    added bigint[] := packing_events(of_kind, 'packed', packings);
begin
    perform set_config('lotmark.counting', 'on', true);
    if of_kind = 'box' then
        update module set box_id = p.container_id, packed_event = added[ordinality]
        from (select *, (select ctid from module where id = item_id) as address from unnest(packings) with ordinality offset 0) p
        where module.ctid = p.address;
    else
        update container set pallet_id = p.container_id, packed_event = added[ordinality]
        from (select *, (select ctid from container where id = item_id) as address from unnest(packings) with ordinality offset 0) p
        where container.ctid = p.address;
    end if;
    perform set_config('lotmark.counting', 'off', true);
    update container set count = count + p.more
    from (select (select ctid from container where id = container_id) as address, count(*) as more from unnest(packings) group by container_id) p
    where container.ctid = p.address;
end $$;

-- Judges each packing as if it were the only one.
create function packings_judge(of_kind text, packings packing[]) returns packing_verdict[] language plpgsql stable as $$
declare
    alike text[];
begin
    if of_kind = 'pallet' then
        return array(
            select row(row(place, actor, args, container_id, (c).code, item_id, (box).code)::packing, stacking_objection(c, box, doubtful),
                       (c).capacity - (c).count, false)::packing_verdict
            from unnest(packings), lateral (select c from container c where id = container_id offset 0) target,
                 lateral (select box, exists (select from module m, lateral (select l from lot l where id = m.lot_id offset 0) own, module_doubts(m, l)
                                              where box_id = item_id offset 0)
                                      or exists (select from label_due d where d.container_id = item_id offset 0) as doubtful
                          from container box where id = item_id offset 0) stacked);
    end if;
    alike := array(select product from (select distinct product from container where id = any(array(select container_id from unnest(packings))) offset 0) products
                   where product_definition(product)->'packing' ? 'same');
    return array(
        select row(row(place, actor, args, container_id, (c).code, item_id, (m).serials[1])::packing,
                   boxing_objection(c, m, l, doubtful, (c).product = any(alike)),
                   (c).capacity - (c).count, (c).count = 0 and (c).product = any(alike))::packing_verdict
        from unnest(packings), lateral (select c from container c where id = container_id offset 0) target,
             lateral (select m from module m where id = item_id offset 0) boxed, lateral (select l from lot l where id = (m).lot_id offset 0) own,
             lateral (select exists (select from module_doubts(m, l) offset 0) as doubtful offset 0) asked);
end $$;

-- Packs locked items into locked containers. The last item closes its container. Gives the verdicts of those that are
-- refused. Packing never lifts an objection, so a round takes all that cannot stand in each other's way, and the rest
-- are judged again.
create function packings_apply(of_kind text, packings packing[]) returns packing_verdict[]
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    refused packing_verdict[] := '{}';
    objections packing_verdict[];
    taken packing[];
    closings packing[];
begin
    while packings <> '{}' loop
        select array_agg(row(p, objection, free, single)::packing_verdict) filter (where objection is not null),
               array_agg(p) filter (where fits), array_agg(p) filter (where fits and turn = free), array_agg(p) filter (where objection is null and not fits)
        into objections, taken, closings, packings
        from (select *, ready and turn <= case when single then 1 else free end as fits
              from (select *, count(*) filter (where ready) over (partition by (p).container_id order by (p).place rows unbounded preceding) as turn
                    from (select *, objection is null and count(*) filter (where objection is null)
                                                              over (partition by (p).item_id order by (p).place rows unbounded preceding) = 1 as ready
                          from unnest(packings_judge(of_kind, packings))) judged) queued
              order by (p).place) placed;
        refused := refused || objections;
        if taken is not null then
            perform packings_store(of_kind, taken);
        elsif packings is not null then
            raise exception 'an open container has no room';
        end if;
        if closings is not null then
            perform containers_seal(of_kind, closings);
        end if;
    end loop;
    return refused;
end $$;
