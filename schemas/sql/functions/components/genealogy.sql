-- Reading what is fitted where.

-- All that a module has or had, its lot's included, with removed_event as it holds for this module.
create function module_components(m module) returns setof component language sql stable as $$
    select * from component where module_id = m.id
    union all
    select c.id, c.lot_id, c.module_id, c.child_id, c.event_id, coalesce(x.event_id, c.removed_event),
           c.part, c.lot, c.serial, c.part_key, c.lot_key, c.serial_key, c.position, c.position_key, c.count, c.at,
           c.repair_event, c.replaces_key, case when c.removed_event is null then x.replaced_by end,
           c.part_number, c.quantity, c.date_code, c.raw, c.child_codes, c.namesake, c.scan_event, c.material_id
    from component c left join component_exception x on x.component_id = c.id and x.module_id = m.id
    where c.lot_id = m.lot_id and c.module_id is null
$$;

-- The same, without a record of its lot that only repeats the module's own.
create function module_components_once(m module) returns setof component language sql stable as $$
    select * from module_components(m) c
    where c.module_id is not null or not exists (
        select from component own
        where own.module_id = m.id and own.part_key = c.part_key and own.lot_key = c.lot_key and own.serial_key is null
          and own.position_key is not distinct from c.position_key and own.repair_event is null
          and own.removed_event is not distinct from c.removed_event)
$$;

-- A scanner may or may not have sent the 1T that marks a lot on a supplier's label. This is the key without it.
create function lot_bare(key text) returns text language sql immutable as $$
    select regexp_replace(key, '^1T(?=.)', '')
$$;

-- The keys under which these lots may be on record.
create function component_lot_keys(lots text[]) returns text[] language sql immutable as $$
    select array(select distinct key from unnest(spelling_keys(lots)) given, unnest(array[given, '1T' || given, lot_bare(given)]) key)
$$;

-- The keys of the ids, such as LGD/A4711, that the suppliers' lots with these numbers have got.
create function received_lot_keys(lots text[]) returns text[] language plpgsql stable as $$
begin
    return array(select spelling_key(code) from lot where supplier_key = any((select component_lot_keys(lots))::text[]));
end $$;

-- LIKE patterns that those keys fit, since an id keeps the end of the supplier's number.
create function received_lot_patterns(lots text[]) returns text[] language sql immutable as $$
    select array(select '%' || right(regexp_replace(lot_bare(key), '[^A-Z0-9]', '', 'g'), 3) || '%' from unnest(spelling_keys(lots)) key)
$$;

-- LIKE patterns for an ISO 15434 label that has one of these values after the identifier.
create function label_patterns(identifier text, given text[]) returns text[] language sql immutable as $$
    select array(select '%[)>%' || identifier || regexp_replace(key, '[%\\]', '\\\&', 'g') || '%' from unnest(spelling_keys(given)) key)
$$;

-- Release 1.0.0 stored labels that had lost their separators. Nobody can tell where their fields end, so each counts
-- for every value that it may hold. They begin with a bracket, their own or a symbology prefix's, which the index finds.
create function label_may_hold(key text, patterns text[]) returns boolean language sql immutable as $$
    select key is not null and key >= '[' and key < '^' and key like any(patterns)
$$;

-- Whether a component passes the component_ filters. The patterns spare most records the look-up of received lots.
create function component_matches(c component, filter jsonb) returns boolean language sql stable as $$
    select (not filter ? 'component_lot' or c.lot_key = any(component_lot_keys(text_list(filter->'component_lot')))
            or (c.child_codes is not null and c.child_codes && component_lot_keys(text_list(filter->'component_lot')))
            or (c.lot_key like any(received_lot_patterns(text_list(filter->'component_lot')))
                and c.lot_key = any(received_lot_keys(text_list(filter->'component_lot'))))
            or label_may_hold(c.lot_key, label_patterns('1T', text_list(filter->'component_lot')))
            or label_may_hold(c.serial_key, label_patterns('1T', text_list(filter->'component_lot'))))
       and (not filter ? 'component_serial' or c.serial_key = any(spelling_keys(text_list(filter->'component_serial')))
            or (c.child_codes is not null and c.child_codes && spelling_keys(text_list(filter->'component_serial')))
            or label_may_hold(c.lot_key, label_patterns('S', text_list(filter->'component_serial')))
            or label_may_hold(c.serial_key, label_patterns('S', text_list(filter->'component_serial'))))
       and (not filter ? 'component_part' or c.part_key = spelling_key(filter->>'component_part'))
$$;

-- The modules that have a matching component now, also inside a module that is fitted into them. One may
-- come more than once.
create function component_modules(filter jsonb) returns bigint[] language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    direct bigint[] := array(
        select module_id from component c
        where component_matches(c, filter) and removed_event is null and module_id is not null
        union all
        select m.id from component c join module m on m.lot_id = c.lot_id
        where component_matches(c, filter) and c.removed_event is null and c.module_id is null
          and not exists (select from component_exception x where x.component_id = c.id and x.module_id = m.id));
begin
    if exists (select from component where child_id is not null and removed_event is null) then
        return direct || array(select module_hosts(direct));
    end if;
    return direct;
end $$;

-- The modules that had a matching component until a repair, and have none now.
create function component_former_modules(filter jsonb) returns setof bigint language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    had bigint[] := array(
        select module_id from component c where component_matches(c, filter) and replaced_by is not null
        union all
        select x.module_id from component c join component_exception x on x.component_id = c.id
        where component_matches(c, filter) and c.module_id is null and c.removed_event is null and x.replaced_by is not null);
    have bigint[];
begin
    if had <> '{}' or exists (select from component where replaced_by is not null and child_id is not null) then
        have := component_modules(filter);
        return query select unnest(had)
            union select module_id from component where replaced_by is not null and child_id is not null and child_id = any(have)
            except select unnest(have);
    end if;
end $$;

-- Whether those modules are simply whole lots, less the exceptions, so that they need not be listed.
create function component_fills_lots(filter jsonb) returns boolean language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
begin
    return not exists (select from component where child_id is not null and removed_event is null)
        and not exists (select from component c where component_matches(c, filter) and removed_event is null and module_id is not null)
        and (select count(*) = count(distinct lot_id) from component_lots(filter) lot_id);
end $$;

-- The lots that have a matching component as a whole.
create function component_lots(filter jsonb) returns setof bigint language sql stable as $$
    select lot_id from component c where module_id is null and removed_event is null and component_matches(c, filter)
$$;

create function component_lots_exceptions(filter jsonb) returns setof bigint language sql stable as $$
    select x.module_id from component c join component_exception x on x.component_id = c.id
    where c.module_id is null and c.removed_event is null and component_matches(c, filter)
$$;

-- Whether one module has a matching component, also inside a module that is fitted into it.
create function module_contains(wanted bigint, filter jsonb) returns boolean language sql stable as $$
    select exists (
        select from module m, module_components(m) c
        where m.id = any(wanted || array(select module_children(array[wanted])))
          and c.removed_event is null and component_matches(c, filter))
$$;

create function component_json(c component) returns jsonb language plpgsql stable set enable_seqscan = off as $$
begin
    return jsonb_build_object('part', c.part, 'lot', c.lot, 'serial', c.serial, 'whole_lot', c.module_id is null,
        'position', c.position, 'count', c.count, 'part_number', c.part_number, 'quantity', c.quantity,
        'date_code', c.date_code, 'raw', c.raw, 'module', (select serials[1] from module where id = c.child_id),
        'event', c.event_id, 'fitted_at', (select happened_at from event where id = c.event_id),
        'removed_at', (select happened_at from event where id = c.removed_event));
end $$;

-- The record's count, less the pieces that repairs of this module have named as replaced.
create function component_pieces_left(c component, host bigint) returns bigint language plpgsql stable as $$
begin
    if c.count is null then
        return null;
    end if;
    return (select greatest(c.count - coalesce(sum(coalesce(count, 1)), 0), 1) from component
            where module_id = host and part_key = c.part_key and component_is_named(c, replaces_key)
              and num_nonnulls(c.repair_event, c.removed_event) = 0);
end $$;

-- A module's components, then those of the modules inside it, each with the module that it is `within`.
create function module_genealogy(wanted bigint) returns jsonb language plpgsql stable as $$
begin
    return (select coalesce(jsonb_agg(component_json(c) || jsonb_build_object('within', m.serials[1], 'count', component_pieces_left(c, m.id))
                                      order by m.id <> wanted, m.id, c.id), '[]')
            from module m, module_components_once(m) c
            where m.id = any(wanted || array(select * from module_children(array[wanted]))));
end $$;

-- The component lots in a lot's modules, with how many have each now: the first 1,000.
create function lot_genealogy(wanted bigint) returns jsonb language sql stable as $$
    with used as (
        select part_key, lot_key, min(part) as part, min(lot) as lot,
               array_agg(id) filter (where module_id is null) as whole, count(distinct module_id) as singly
        from component where lot_id = wanted and removed_event is null
        group by 1, 2 order by 1, 2 limit 1000)
    select coalesce(jsonb_agg(jsonb_build_object('part', part, 'lot', lot, 'whole_lot', whole is not null,
        'module_count', case when whole is null then singly else
            (select sum(batch_module_count(batch)) from batch where lot_id = wanted)
            - (select count(*) from (select module_id from component_exception where component_id = any(whole)
                                     group by 1 having count(*) = cardinality(whole)) x
               where not exists (select from component c where c.module_id = x.module_id and c.removed_event is null
                                   and c.part_key = used.part_key and c.lot_key = used.lot_key)) end) order by part_key, lot_key), '[]')
    from used
$$;
