-- The state that the events alone give. A change locks its module or container before it appends its event,
-- so for each of them the order of ids is the order of changes.

create function replay_void() returns table (id bigint) language sql stable as $$
    select l.target from event e join event_link l on l.event_id = e.id and l.kind = 'module'
    where (e.kind = 'voided' and not exists (select from correction where event_id = e.id))
       or (e.kind = 'corrected' and e.data->>'event_kind' = 'registered')
    group by 1
$$;

create function replay_relabels() returns table (id bigint, serials text[], product text) language sql stable as $$
    select distinct on (module_id) module_id, text_array(data->'serials'), data->>'product'
    from event where kind = 'relabelled' order by module_id, id desc
$$;

-- For each thing of one kind, the latest event of `kinds` that is linked to it.
create function replay_latest(of_kind text, kinds text[]) returns table (id bigint, event_id bigint)
language sql stable as $$
    select l.target, max(e.id) from event e join event_link l on l.event_id = e.id and l.kind = of_kind
    where e.kind = any(kinds) group by l.target
$$;

-- The things for which that event is the first of `kinds`, with one member of its data.
create function replay_in_force(of_kind text, kinds text[], member text)
returns table (id bigint, value text, module_id bigint) language sql stable as $$
    select latest.id, e.data->>member, e.module_id
    from replay_latest(of_kind, kinds) latest join event e on e.id = latest.event_id and e.kind = kinds[1]
$$;

-- A hold is released once, from all its modules.
create function replay_holds() returns table (id bigint, holds text) language sql stable as $$
    select l.target, string_agg(e.data->>'hold', ', ' order by e.data->>'hold')
    from event e, linked_targets(e.id, 'module') l(target)
    where e.kind = 'held'
      and not exists (select from event r where r.kind = 'hold_released' and r.data->>'hold' = e.data->>'hold')
    group by l.target
$$;

create function replay_containers()
returns table (code text, capacity integer, count bigint, closed boolean) language sql stable as $$
    select data->>'container',
           max((data->'capacity')::integer) filter (where kind = 'opened'),
           count(*) filter (where kind = 'packed') - count(*) filter (where kind = 'unpacked'),
           count(*) filter (where kind = 'closed') > count(*) filter (where kind = 'reopened')
    from event where kind in ('opened', 'closed', 'reopened', 'packed', 'unpacked')
    group by 1
$$;

-- The boxes that are on pallets.
create function replay_pallets() returns table (box text, pallet text) language sql stable as $$
    select item, container from (
        select distinct on (data->>'item') data->>'item' item, data->>'container' container, kind
        from event where kind in ('packed', 'unpacked') and data->>'container_kind' = 'pallet'
        order by data->>'item', id desc) latest
    where kind = 'packed'
$$;
