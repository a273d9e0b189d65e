-- A hold writes itself into the row of each of its modules. A scan, a packing and a shipment lock those same
-- rows, so in a race each comes wholly before the hold or sees it. Sequential scans are off where a long array
-- of ids is looked up: a plan kept from when the table was small would search the array for every row.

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
    from event_link own join event e on e.id = own.event_id and e.kind = 'held'
    join event_link member on member.event_id = e.id and member.kind = 'module'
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
        (select count(*) from module m where id in (select hold_modules(h.id)) and module_shipment(m) is not null))
$$;

-- Puts an event in the history of modules, and of the lots, boxes and pallets around them.
create function event_link_around(added bigint, modules bigint[]) returns void language plpgsql as $$
declare
    boxes bigint[] := array(select distinct box_id from module where id = any(modules));
begin
    perform event_link_modules(added, modules);
    perform event_link(added, 'box', variadic boxes);
    perform event_link(added, 'pallet', variadic array(select pallet_id from container where id = any(boxes)));
end $$;

-- Adds modules to a hold, with those that they are fitted into.
create function hold_catch(h hold, modules bigint[], later boolean) returns void language plpgsql
set enable_seqscan = off as $$
declare
    caught bigint[] := '{}';
    fresh bigint[];
    added bigint;
begin
    while modules <> '{}' loop
        perform from module where id = any(modules) order by id for no key update;
        with marked as (
            update module set holds = holds || h.id where id = any(modules) and array_position(holds, h.id) is null
            returning id, host_id)
        select coalesce(array_agg(id), '{}'), coalesce(array_agg(host_id) filter (where host_id is not null), '{}')
        into fresh, modules from marked;
        caught := caught || fresh;
    end loop;
    if later and caught = '{}' then
        return;
    end if;
    added := event_append('held',
        format('Hold %s %s %s: %s', h.code, case when later then 'caught another' else 'placed on' end,
               counted(cardinality(caught), 'module'), h.reason),
        jsonb_strip_nulls(jsonb_build_object('hold', h.code, 'reason', h.reason, 'match', h.match,
                                             'count', cardinality(caught), 'later', nullif(later, false))));
    perform event_link(added, 'hold', h.id);
    perform event_link_around(added, caught);
end $$;

create function hold_place_now(args jsonb) returns jsonb language plpgsql as $$
declare
    filter jsonb := args->'match';
    stands boolean := match_stands(filter);
    modules bigint[];
    doubts jsonb;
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
    execute format('select array(select m.id from module m where %s)', match_terms(filter, false)) into modules using filter;
    if modules = '{}' and not stands then
        doubts := match_warnings(filter);
        perform refuse(409, 'nothing_matches', concat_ws(' ', 'No module matches, so there is nothing to hold.',
                       doubts->'warnings'->>0), doubts);
    end if;
    insert into hold (code, match, standing, reason, placed_by)
    values (code_mint('HD', 'hold_number'), match_shown(filter), stands, args->>'reason', current_actor()) returning * into h;
    perform hold_catch(h, modules, false);
    return hold_answer(h);
end $$;

-- {match, reason}
create function hold_place(args jsonb) returns jsonb language sql as $$
    select case when match_names_history(args->'match') then hold_work_yielding('hold_place_now', args) else hold_place_now(args) end
        || match_warnings(args->'match')
$$;

create function hold_release_now(args jsonb) returns jsonb language plpgsql
set enable_seqscan = off as $$
declare
    h hold := hold_find(args->>'id');
    modules bigint[];
    added bigint;
begin
    perform hold_shut_gates(h.match) where h.standing;
    select * into h from hold where id = h.id for no key update;
    if h.released_at is not null then
        perform refuse(409, 'already_released', format('%s released hold %s: %s', h.released_by, h.code, h.release_reason));
    end if;
    update hold set released_at = clock_timestamp(), released_by = current_actor(), release_reason = args->>'reason'
    where id = h.id returning * into h;
    modules := array(select hold_modules(h.id));
    perform from module where id = any(modules) order by id for no key update;
    update module set holds = nullif(array_remove(holds, h.id), '{}') where id = any(modules);
    added := event_append('hold_released',
        format('Hold %s released from %s: %s', h.code, counted(cardinality(modules), 'module'), h.release_reason),
        jsonb_build_object('hold', h.code, 'reason', h.release_reason, 'count', cardinality(modules)));
    perform event_link(added, 'hold', h.id);
    perform event_link_around(added, modules);
    return hold_answer(h) || jsonb_build_object('still_held_count',
        (select count(*) from module where id = any(modules) and holds is not null));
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
