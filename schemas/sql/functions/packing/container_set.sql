-- Opening and closing containers, with one statement for each table however many they are.

-- An event about the container itself.
create function container_event_row(c container, kind text, summary text, args jsonb, actor text) returns event language sql as $$
    select event_row(kind, concat(summary, ': ' || (args->>'reason')),
        jsonb_build_object('container', c.code, 'container_kind', c.kind, 'count', c.count, 'capacity', c.capacity)
            || case when args->>'reason' is null then '{}' else jsonb_build_object('reason', args->'reason') end,
        null, args->>'station', (args->>'at')::timestamptz, actor)
$$;

-- Puts each event in the history of its container, of all that this holds, and of their lots.
create function events_link_containers(added bigint[], of_kind text, containers bigint[]) returns void language plpgsql as $$
begin
    insert into event_link (target, event_id, kind)
    select unnest(targets), e.id, linked.kind
    from unnest(added, containers) e(id, container_id),
         lateral (select case of_kind when 'pallet' then array(select id from container where pallet_id = container_id) end as boxes offset 0) stacked,
         lateral (select array_agg(id) as modules, array_agg(distinct lot_id) as lots
                  from module where box_id = any(coalesce(boxes, array[container_id]))) inside,
         lateral (values (of_kind, array[container_id]), ('box', boxes), ('lot', lots),
                         ('module/16', array(select * from link_targets_packed(modules)))) linked(kind, targets);
end $$;

-- Appends an event about the container itself, which its contents share.
create function container_event(c container, kind text, summary text, args jsonb) returns void language plpgsql as $$
begin
    perform events_link_containers(events_store(array[container_event_row(c, kind, summary, args, current_actor())]), c.kind, array[c.id]);
end $$;

-- Opens empty containers of one kind, and gives their ids. `args` is {kind, station, at, supplier, supplier_id}.
create function containers_open(codes text[], products text[], capacities integer[], args jsonb) returns bigint[]
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    opener text := current_actor();
    ids bigint[];
    events event[];
begin
    with opened as (
        insert into container (code, kind, product, capacity, station, supplier, supplier_id, supplier_key, opened_at)
        select code, args->>'kind', product, capacity, args->>'station', args->>'supplier', args->>'supplier_id',
               (select container_number_key(args->>'supplier_id')), coalesce((args->>'at')::timestamptz, now())
        from unnest(codes, products, capacities) wanted(code, product, capacity) returning container as c)
    select array_agg((c).id), array_agg(container_event_row(c, 'opened', format('Opened %s %s for %s of %s', (c).kind, (c).code,
                                            counted((c).capacity, container_item_kind(c)), (c).product), args, opener))
    into ids, events from opened;
    perform codes_add(codes, args->>'kind', ids);
    if args->>'kind' = 'pallet' and not args ? 'supplier' then
        perform sscc_assign(c) from container c where id = any(ids) order by id;
    end if;
    insert into event_link (target, event_id, kind) select id, added, args->>'kind' from unnest(ids, events_store(events)) linked(id, added);
    return ids;
end $$;

-- Closes locked containers of one kind.
create function containers_seal(of_kind text, closings packing[]) returns void
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    sealed container[];
    ids bigint[];
    events event[];
    stations text[];
begin
    with closed as (
        update container set closed = true, closed_at = coalesce((p.args->>'at')::timestamptz, clock_timestamp())
        from (select *, (select ctid from container where id = container_id) as address from unnest(closings) offset 0) p
        where container.ctid = p.address returning container.*::container as c, p.args, p.actor)
    select array_agg(c), array_agg((c).id), array_agg(coalesce(args->>'station', (c).station)),
           array_agg(container_event_row(c, 'closed', format('Closed %s %s with %s of %s', (c).kind, (c).code, (c).count,
                                                             counted((c).capacity, container_item_kind(c))), args, actor))
    into sealed, ids, stations, events from closed;
    perform events_link_containers(events_store(events), of_kind, ids);
    if of_kind = 'pallet' then
        perform sscc_assign(c) from unnest(sealed) c where c.supplier is null;
    end if;
    perform label_checks_expect(sealed, stations);
    for i in 1..cardinality(ids) loop
        continue when stations[i] is null;
        perform act_as(events[i].actor);
        perform print_on_close(sealed[i], stations[i]);
    end loop;
end $$;

create function container_seal(c container, args jsonb) returns void language plpgsql as $$
begin
    perform containers_seal(c.kind, array[row(1, current_actor(), args, c.id, c.code, null, null)::packing]);
end $$;
