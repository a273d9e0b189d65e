-- `summary` says what happened in a line. `data` names things by their codes, as the API does.
create function event_append(kind text, summary text, data jsonb default '{}', module_id bigint default null,
                             station text default null, at timestamptz default null) returns bigint
language plpgsql as $$
declare
    new_id bigint;
begin
    insert into event (module_id, happened_at, kind, actor, station, summary, data)
    values (module_id, coalesce(at, clock_timestamp()), kind, current_actor(), station, summary, data)
    returning id into new_id;
    if module_id is not null then
        perform holds_catch_event(module_id, kind, station);
    end if;
    return new_id;
end $$;

-- An event for events_store, which gives it its id.
create function event_row(kind text, summary text, data jsonb, module_id bigint, station text, at timestamptz, actor text)
returns event language sql as $$
    select row(null, module_id, coalesce(at, clock_timestamp()), null, kind, actor, station, summary, data)::event
$$;

-- Appends many events in one statement, and gives their ids in the same order. The caller lets holds catch them.
create function events_store(events event[]) returns bigint[] language plpgsql as $$
declare
    ids bigint[];
begin
    with added as (
        insert into event (module_id, happened_at, kind, actor, station, summary, data)
        select module_id, happened_at, kind, actor, station, summary, data from unnest(events) returning id)
    select array_agg(id) into ids from added;
    return ids;
end $$;

-- Puts an event in the history of things of one kind.
create function event_link(event_id bigint, kind text, variadic targets bigint[]) returns void
language plpgsql as $$
begin
    insert into event_link (target, event_id, kind)
    select distinct target, event_id, kind from unnest(targets) target where target is not null;
end $$;

-- A link of the kind KIND/16 stands for some of 16 neighbours: its target is their id divided by 16, followed by a bit for each.
-- Modules are linked in this way to the events of holds and of containers.
create function link_targets_packed(targets bigint[]) returns setof bigint language sql immutable as $$
    select ((target >> 4) << 16) | bit_or(1 << (target & 15)::integer) from unnest(targets) target where target is not null group by target >> 4
$$;

-- event_link for things whose ids often lie close together, in up to 16 times fewer rows.
create function event_link_packed(event_id bigint, kind text, targets bigint[]) returns void language plpgsql as $$
begin
    insert into event_link (target, event_id, kind) select target, event_id, kind || '/16' from link_targets_packed(targets) target order by 1;
end $$;

-- The events that are linked to a thing, in either way.
create function linked_events(of_kind text, of_target bigint) returns setof bigint language sql stable as $$
    select event_id from event_link where kind = of_kind and target = of_target
    union all
    select event_id from event_link
    where kind = of_kind || '/16' and target between (of_target >> 4) << 16 and ((of_target >> 4) << 16) + 65535
      and target & (1 << (of_target & 15)::integer) <> 0
$$;

-- The things of one kind that an event is linked to, in either way. The offset keeps the planner from reading all packed
-- links, which it takes to be few until it has counted them again.
create function linked_targets(of_event bigint, of_kind text) returns setof bigint language sql stable as $$
    select target from event_link where event_id = of_event and kind = of_kind
    union all
    select ((target >> 16) << 4) + place
    from (select * from event_link where event_id = of_event offset 0) own, generate_series(0, 15) place
    where kind = of_kind || '/16' and target & (1 << place) <> 0
$$;

-- Puts an event in the history of modules, and of their lots.
create function event_link_modules(event_id bigint, modules bigint[]) returns void language plpgsql as $$
begin
    perform event_link(event_id, 'module', variadic modules);
    perform event_link(event_id, 'lot', variadic array(select distinct lot_id from module where id = any(modules)));
end $$;

-- Records a change to the set-up. The audit trail is the history of 'setup' 0.
create function setup_event(kind text, summary text, data jsonb default '{}') returns void
language plpgsql as $$
begin
    perform event_link(event_append(kind, summary, data), 'setup', 0);
end $$;

-- The events that have not been withdrawn.
create function events_in_force() returns setof event language sql stable as $$
    select * from event e where not exists (select from correction where event_id = e.id)
$$;

-- An event as the API shows it. This form is for a FROM clause, where it becomes part of the caller's plan.
create function event_shown(e event) returns setof jsonb language sql stable as $$
    select jsonb_build_object(
        'id', e.id, 'kind', e.kind, 'summary', e.summary, 'at', e.happened_at, 'recorded_at', e.recorded_at,
        'actor', e.actor, 'station', e.station, 'data', e.data,
        'withdrawn_by', (select withdrawn_by from correction where event_id = e.id),
        'serial', (select serials[1] from module where id = e.module_id))
$$;

create function event_json(e event) returns jsonb language plpgsql stable
set enable_seqscan = off as $$
begin
    return (select * from event_shown(e));
end $$;

create function module_event_ids(m module) returns setof bigint language sql stable as $$
    select event_id from batch where id = m.id >> 20
    union all
    select id from event where module_id = m.id
    union all
    select * from linked_events('module', m.id)
$$;

-- The `events` of a trace, in the order of recording. A long history gives its first and latest 500.
-- `at_hand` are some of those events that the caller has read. Looking each up by its id could cost a read from the disk.
create function history_json(ids bigint[], at_hand event[] default '{}') returns jsonb language plpgsql stable
set enable_seqscan = off set plan_cache_mode = force_generic_plan as $$
declare
    sorted bigint[] := array(select distinct id from unnest(ids) id order by id);
    omitted integer := greatest(cardinality(sorted) - 1000, 0);
begin
    if omitted > 0 then
        sorted := sorted[:500] || sorted[501 + omitted:];
    end if;
    return jsonb_build_object('events_omitted', omitted, 'events', array(
        select shown
        from (select * from unnest(at_hand) where id = any(sorted)
              union all
              select * from event where id = any(array(select unnest(sorted) except select id from unnest(at_hand)))) e,
             event_shown(e) shown
        order by e.id));
end $$;

create function history_json(of_kind text, of_target bigint) returns jsonb language plpgsql stable as $$
begin
    return history_json(array(select * from linked_events(of_kind, of_target)));
end $$;

-- The ids of the modules that an event is about.
create function event_modules(e event) returns setof bigint language sql stable as $$
    select e.module_id where e.module_id is not null
    union all
    select target from linked_targets(e.id, 'module') target where target is distinct from e.module_id
    union all
    select m.id from batch b join module m on m.id between b.id << 20 and (b.id << 20) + b.count where b.event_id = e.id and b.relabelled_id is null
$$;
