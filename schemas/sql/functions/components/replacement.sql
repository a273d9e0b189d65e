-- What repairs took out. It follows from the records and the repairs of a part in the order in which they
-- happened, so the order of entry makes no difference. A record stays while one of its pieces may still be there.

create function component_is_named(c component, key text) returns boolean language sql immutable as $$
    select coalesce(lot_bare(key) = lot_bare(c.lot_key) or key = c.serial_key or key = any(c.child_codes), false)
$$;

-- The records of what is now fitted as a part: if given, only those of this lot or serial, and at this position.
create function components_named(host module, of_part text, which text, at_position text) returns bigint[]
language plpgsql stable set plan_cache_mode = force_generic_plan as $$
begin
    return array(
        select id from module_components(host) c
        where removed_event is null and part_key = spelling_key(of_part) and (which is null or component_is_named(c, spelling_key(which)))
          and coalesce(position_key = spelling_key(at_position), at_position is null));
end $$;

create function component_not_fitted(code text, part text, which text, at_position text) returns jsonb language sql stable as $$
    select problem(409, 'component_not_fitted', concat(code, ' has no ', part, ' ' || which, ' at ' || at_position, '.'))
$$;

-- The records that one repair took out, given those that earlier repairs did. A whole lot's record says how its
-- modules were built, so it comes before every repair. One without a time comes where it was entered.
create function components_replaced(host module, of_part text, repair event, gone bigint[]) returns bigint[]
language plpgsql stable set plan_cache_mode = force_generic_plan as $$
begin
    return (
        with declared as (select (select coalesce((rules->'count')::integer, 1) from lot l, part_rules(lot_definition(l), of_part) rules
                                  where l.id = host.lot_id and rules is not null) as pieces),
        fitted as (
            select c.*, coalesce(c.count, 1) as pieces from component c join events_in_force() e on e.id = c.repair_event
            where c.module_id = host.id and c.part_key = of_part and (e.happened_at, e.id) <= (repair.happened_at, repair.id)),
        fresh as (select * from fitted where repair_event = repair.id),
        earlier as (
            select c, c.id <> all(gone) as there, coalesce(c.count, case when num_nonnulls(c.serial, c.position, c.repair_event) > 0 then 1 end,
                                                           (select pieces from declared)) as known_pieces
            from module_components(host) c
            where c.part_key = of_part and (c.removed_event is null or c.replaced_by is not null) and c.repair_event is distinct from repair.id
              and (c.module_id is null or case when c.at is null then c.event_id < repair.id
                                               else (c.at, c.event_id) < (repair.happened_at, repair.id) end)),
        -- The module's record and its lot's are of one component.
        distinct_ones as (
            select distinct on ((c).lot_key, (c).serial_key, (c).position_key, (c).repair_event, there) c, there, coalesce(known_pieces, 1) as pieces
            from earlier order by (c).lot_key, (c).serial_key, (c).position_key, (c).repair_event, there, known_pieces desc nulls last)
        select array(
            select (c).id from earlier old where there and (
                -- A piece with a serial may be in another module by now, so it never comes back.
                ((c).serial is not null and (c).replaced_by = repair.id)
                -- The repair was at its position.
                or exists (select from fresh where position_key = (old.c).position_key and pieces >= old.known_pieces)
                -- As many pieces of its lot or serial have been named as were ever fitted.
                or exists (select from fresh where component_is_named(old.c, replaces_key) and (position is null or old.known_pieces is not null)
                             and coalesce(position_key = (old.c).position_key, true)
                             and (select sum(pieces) from fitted where lot_bare(replaces_key) = lot_bare(fresh.replaces_key))
                                 >= (select sum(pieces) from distinct_ones named where component_is_named(named.c, fresh.replaces_key)))
                -- The repair fitted as many pieces as the module has.
                or (select sum(fresh.pieces) from fresh, declared where position is null or declared.pieces is not null)
                   >= (select case when declared.pieces is null then sum(ones.pieces) else greatest(declared.pieces, max(ones.pieces)) end
                       from distinct_ones ones, declared where ones.there group by declared.pieces))));
end $$;

-- Undoes the taking out of one record.
create function component_put_back(host module, c component, reason text) returns void language plpgsql as $$
begin
    if c.module_id is null and host.id is not null then
        delete from component_exception where component_id = c.id and module_id = host.id;
    else
        update component set removed_event = null, replaced_by = null where id = c.id;
        perform child_move_in(c.child_id, host, null);
    end if;
    perform component_event('component_fitted', c, host.id, jsonb_build_object('reason', reason));
    perform holds_catch_fitted(host, c);
end $$;

-- Applies the repairs of one part: all of them, or those up to `last`.
create function part_settle(host module, of_part text, last bigint default null) returns void language plpgsql as $$
declare
    repair event;
    repairs bigint[] := array(select e.id from component c join events_in_force() e on e.id = c.repair_event
                              where c.module_id = host.id and part_key = of_part);
    replaced bigint[];
    gone bigint[] := '{}';
begin
    for repair in select * from event where id = any(repairs) order by happened_at, id loop
        replaced := components_replaced(host, of_part, repair, gone);
        perform components_take_out(host, replaced, jsonb_build_object('station', repair.station, 'at', repair.happened_at), repair.id);
        gone := gone || replaced;
        if repair.id = last then
            return;
        end if;
    end loop;
    perform component_put_back(host, c, 'it is not known to be the one that the repair replaced') from module_components(host) c
    where part_key = of_part and serial is null and replaced_by = any(repairs) and id <> all(gone);
end $$;

-- After a change to these parts of a module, or of a whole lot when `host` has no id.
create function components_settle(host module, parts text[]) returns void language plpgsql as $$
declare
    repaired record;
    m module;
begin
    for repaired in select module_id, part_key from component where module_id = host.id and repair_event is not null and part_key = any(parts)
                    union
                    select module_id, part_key from component
                    where host.id is null and lot_id = host.lot_id and repair_event is not null and part_key = any(parts)
                    order by 1, 2 loop
        select * into m from module where id = repaired.module_id for no key update;
        perform part_settle(m, repaired.part_key);
    end loop;
end $$;

-- Records the components of a repair. Gives a warning for each part of which it is not known what came out.
create function components_replace(host module, parts jsonb, args jsonb, repair event) returns text[]
language plpgsql set plan_cache_mode = force_generic_plan as $$
declare
    had bigint[];
begin
    if parts = '[]' then
        return '{}';
    end if;
    had := array(select id from module_components(host) where removed_event is null);
    perform refuse(component_not_fitted(args->>'code', item->>'part', item->>'replaces', at_position))
    from jsonb_array_elements(parts) item,
         lateral (select item->>'position' where components_named(host, item->>'part', null, item->>'position') <> '{}'
                  union all select null limit 1) known(at_position)
    where item ? 'replaces' and components_named(host, item->>'part', item->>'replaces', at_position) = '{}';
    perform refuse(coalesce(components_objection(host, parts), part_number_objection(l, parts))) from lot l where id = host.lot_id;
    -- A piece that goes back in has come out first.
    perform components_take_out(host, array(select old.id from module_components(host) old, component_rows(parts) c
                                            where component_is_same_piece(old, c)), args, repair.id);
    perform components_fit(host, parts, args, repair.happened_at, repair.id);
    return array(
        select distinct format('It is not known which %s came out of %s, so all stay in its recalls. '
                               'If it is known, give the position, or the lot or serial that the new one replaces.', c.part, host.serials[1])
        from component_rows(parts) c
        where c.replaces_key is null and (select bool_and(removed_event is null) from module_components(host)
                                          where id = any(had) and part_key = c.part_key)
        union all
        select format('%s had no part "%s", so nothing was taken out. Did you mean "%s"?', host.serials[1], c.part, nearest)
        from component_rows(parts) c, nearest_text(c.part, array(select part from module_components(host) where id = any(had))) nearest
        where length(c.part_key) > 3 and edit_distance(c.part_key, spelling_key(nearest)) <= 2
          and not exists (select from module_components(host) where id = any(had) and part_key = c.part_key)
          and (select part_rules(lot_definition(l), c.part_key) is null from lot l where id = host.lot_id));
end $$;
