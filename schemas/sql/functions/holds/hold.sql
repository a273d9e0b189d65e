-- A hold writes itself into the row of each of its modules. A scan, a packing and a shipment lock those same
-- rows, so in a race each comes wholly before the hold or sees it.

create function hold_find(typed text) returns hold language plpgsql stable as $$
declare
    h hold := (select hold from hold where code = typed);
begin
    if h.id is null then
        perform refuse(404, 'unknown_hold', format('There is no hold %s.', typed));
    end if;
    return h;
end $$;

-- Every module that it has caught.
create function hold_modules(wanted bigint) returns setof bigint language sql stable as $$
    select member.target
    from event_link own join event e on e.id = own.event_id and e.kind = 'held', linked_targets(e.id, 'module') member(target)
    where own.kind = 'hold' and own.target = wanted
$$;

-- Without its count, whose cost grows with the hold.
create function hold_brief(h hold) returns jsonb language sql stable as $$
    select jsonb_build_object('id', h.code, 'match', h.match, 'reason', h.reason, 'standing', h.standing,
        'active', h.released_at is null, 'placed_by', h.placed_by, 'placed_at', h.placed_at,
        'released_by', h.released_by, 'released_at', h.released_at, 'release_reason', h.release_reason)
$$;

create function hold_json(h hold) returns jsonb language sql stable as $$
    select hold_brief(h) || jsonb_build_object('module_count', coalesce(sum((e.data->'count')::bigint), 0))
    from event_link own join event e on e.id = own.event_id and e.kind = 'held'
    where own.kind = 'hold' and own.target = h.id
$$;

create function hold_answer(h hold) returns jsonb language sql stable as $$
    select hold_json(h) || jsonb_build_object('shipped_count',
        (select count(module_shipment(m))
         from id_clusters(array(select * from hold_modules(h.id))) near, cluster_modules(low, high, bits) m))
$$;

-- Modules that a hold has just been written into or taken out of, what is around them, and how many are shipped or held.
create type hold_change as (modules bigint[], hosts bigint[], lots bigint[], boxes bigint[], shipped bigint, held bigint);

-- Writes a hold into the modules that lack it, or takes it out. The settings leave the planner only one pass along the
-- primary key, which locks the modules in the order of their ids.
create function hold_mark(hold_id bigint, modules bigint[], held boolean) returns hold_change language plpgsql
set enable_seqscan = off set enable_bitmapscan = off set plan_cache_mode = force_generic_plan as $$
declare
    change hold_change;
begin
    with marked as (
        update module m set holds = case when held then holds || hold_id else nullif(array_remove(holds, hold_id), '{}') end
        from id_clusters(modules) near
        where cluster_has(low, high, bits, id) and not (held and array_position(holds, hold_id) is not null)
        returning id, host_id, lot_id, box_id, module_shipment(m) as shipment_id, holds is not null as is_held)
    select coalesce(array_agg(id), '{}'), coalesce(array_agg(host_id) filter (where host_id is not null), '{}'), array_agg(distinct lot_id),
           array_agg(distinct box_id), count(shipment_id), count(*) filter (where is_held)
    into change from marked;
    return change;
end $$;

-- Puts an event in the history of a hold, of modules, and of the lots, boxes and pallets around them.
create function hold_event_link(added bigint, h hold, change hold_change) returns void language plpgsql
set enable_seqscan = off set plan_cache_mode = force_generic_plan as $$
begin
    perform event_link(added, 'hold', h.id);
    perform event_link(added, 'lot', variadic change.lots);
    perform event_link_packed(added, 'module', change.modules);
    perform event_link_packed(added, 'box', change.boxes);
    perform event_link_packed(added, 'pallet', array(
        select pallet_id from id_clusters(change.boxes) near join container on cluster_has(low, high, bits, id)));
end $$;

-- Adds modules to a hold, with those that they are fitted into. Gives how many of them are shipped.
create function hold_catch(h hold, modules bigint[], later boolean) returns bigint language plpgsql as $$
declare
    caught hold_change := row('{}', modules, '{}', '{}', 0, 0);
    fresh hold_change;
begin
    while caught.hosts <> '{}' loop
        fresh := hold_mark(h.id, caught.hosts, true);
        caught := row(caught.modules || fresh.modules, fresh.hosts, caught.lots || fresh.lots, caught.boxes || fresh.boxes,
                      caught.shipped + fresh.shipped, caught.held + fresh.held);
    end loop;
    if caught.held > 0 or not later then
        perform hold_event_link(event_append('held',
            format('Hold %s %s %s: %s', h.code, case when later then 'caught another' else 'placed on' end,
                   counted(caught.held, 'module'), h.reason),
            jsonb_strip_nulls(jsonb_build_object('hold', h.code, 'reason', h.reason, 'match', h.match,
                                                 'count', caught.held, 'later', nullif(later, false)))), h, caught);
    end if;
    return caught.shipped;
end $$;

create function hold_place_now(args jsonb) returns jsonb language plpgsql as $$
declare
    filter jsonb := args->'match';
    stands boolean := match_stands(filter);
    modules bigint[];
    doubts jsonb;
    shipped bigint;
    h hold;
begin
    if filter = '{}' then
        perform refuse(422, 'empty_match', 'A hold needs at least one filter. Without any, it would stop the whole plant.');
    end if;
    perform match_check(filter);
    if stands then
        perform hold_shut_gates(filter);
    elsif filter ? 'container' then
        perform from container where id in (select target from match_codes(filter, 'container')) order by kind desc, id for no key update;
    end if;
    execute format('select array(select m.id from %s)', match_source(filter)) into modules using filter;
    if modules = '{}' and not stands then
        doubts := match_warnings(filter);
        perform refuse(409, 'nothing_matches', concat_ws(' ', 'No module matches, so there is nothing to hold.',
                       doubts->'warnings'->>0), doubts);
    end if;
    insert into hold (code, match, standing, reason, placed_by)
    values (code_mint('HD', 'hold_number'), match_shown(filter), stands, args->>'reason', current_actor()) returning * into h;
    shipped := hold_catch(h, modules, false);
    return hold_json(h) || jsonb_build_object('shipped_count', shipped);
end $$;

-- {match, reason}
create function hold_place(args jsonb) returns jsonb language sql as $$
    with placed(answer) as materialized (
        select case when match_names_history(args->'match') then hold_work_yielding('hold_place_now', args) else hold_place_now(args) end)
    select answer || jsonb_build_object('warnings', (match_warnings(args->'match')->'warnings') || to_jsonb(array(
        select format('Hold %s has the same filters, and is still in force: %s', code, reason) from hold
        where released_at is null and match = answer->'match' and code <> answer->>'id' order by id limit 1)))
    from placed
$$;

create function hold_release_now(args jsonb) returns jsonb language plpgsql as $$
declare
    h hold := hold_find(args->>'id');
    freed hold_change;
begin
    perform hold_shut_gates(h.match) where h.standing;
    select * into h from hold where id = h.id for no key update;
    if h.released_at is not null then
        perform refuse(409, 'already_released', format('%s has already released hold %s: %s', h.released_by, h.code, h.release_reason));
    end if;
    update hold set released_at = clock_timestamp(), released_by = current_actor(), release_reason = args->>'reason'
    where id = h.id returning * into h;
    freed := hold_mark(h.id, array(select * from hold_modules(h.id)), false);
    perform hold_event_link(event_append('hold_released',
        format('Hold %s released from %s: %s', h.code, counted(cardinality(freed.modules), 'module'), h.release_reason),
        jsonb_build_object('hold', h.code, 'reason', h.release_reason, 'count', cardinality(freed.modules))), h, freed);
    return hold_json(h) || jsonb_build_object('shipped_count', freed.shipped, 'still_held_count', freed.held);
end $$;

-- {id, reason}
create function hold_release(args jsonb) returns jsonb language sql as $$
    select case when match_names_history(match) then hold_work_yielding('hold_release_now', args) else hold_release_now(args) end
    from hold_find(args->>'id')
$$;

create function hold_get(args jsonb) returns jsonb language sql stable as $$
    select hold_answer(h) || history_json('hold', h.id) from hold_find(args->>'id') h
$$;

-- The holds that have caught modules of a lot.
create function lot_holds(wanted bigint) returns setof bigint language sql stable as $$
    select id from hold where code in (
        select e.data->>'hold' from event_link shared join event e on e.id = shared.event_id and e.kind = 'held'
        where shared.kind = 'lot' and shared.target = wanted)
$$;

-- {active, lot, limit, after}: newest first.
create function hold_list(args jsonb) returns jsonb language sql stable as $$
    select page(jsonb_agg(hold_json(h) order by id desc), (args->'limit')::integer, 'id')
    from hold h where id = any(array(
        select id from hold
        where (not args ? 'active' or (released_at is null) = (args->'active')::boolean)
          and (not args ? 'lot' or id in (select lot_holds(code_target(args->>'lot', 'lot'))))
          and (not args ? 'after' or id < (select id from hold_find(args->>'after')))
        order by id desc limit (args->'limit')::integer + 1))
$$;
