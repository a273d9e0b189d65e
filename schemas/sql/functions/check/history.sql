-- The state that the events alone give. A change locks its module or container before it appends its event,
-- so for each of them the order of ids is the order of changes.

-- From the events that name one module. `packed` is the event that put it into its box. An event with steps_passed
-- or steps_tried states that number, and later scans count on from there.
create function replay_own_events()
returns table (id bigint, steps_passed bigint, steps_tried bigint, failed boolean, scrapped boolean, packed bigint)
language sql stable as $$
    with passed as (
        select distinct on (module_id) module_id, id, (data->'steps_passed')::integer kept
        from event where data ? 'steps_passed' order by module_id, id desc),
    tried as (
        select distinct on (module_id) module_id, id, (data->'steps_tried')::integer kept
        from event where kind = 'rerouted' order by module_id, id desc)
    select e.module_id,
           coalesce(min(p.kept), 0)
               + count(*) filter (where e.kind = 'step' and e.data->>'result' = 'pass' and e.id > coalesce(p.id, 0)),
           coalesce(min(t.kept), 0)
               + count(*) filter (where e.kind = 'step' and not e.data ?| '{retest,steps_passed}' and e.id > coalesce(t.id, 0)),
           coalesce(max(e.id) filter (where e.kind = 'failed' or (e.kind = 'step' and e.data->>'result' = 'fail')), 0)
               > coalesce(max(e.id) filter (where e.kind = 'repaired'), 0),
           bool_or(e.kind = 'scrapped'),
           nullif(max(e.id) filter (where e.kind in ('packed', 'unpacked')), max(e.id) filter (where e.kind = 'unpacked'))
    from event e left join passed p using (module_id) left join tried t using (module_id)
    where e.module_id is not null
    group by e.module_id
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
    from event e join event_link l on l.event_id = e.id and l.kind = 'module'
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
