-- "No module matches" must be earned: a filter that can never match is refused, and a value that was never seen
-- gets a warning with the nearest that was.

create function match_check_order(filter jsonb, low text, high text, backwards boolean) returns void language sql stable as $$
    select refuse(422, 'invalid_request', format('%s (%s) lies after %s (%s).', low, filter->>low, high, filter->>high)) where backwards
$$;

-- What to add about a serial that is no module's, but is recorded inside a module.
create function component_serial_hint(serial text) returns text language sql stable as $$
    select format(' %s is on record as the serial of a component. The filter component_serial finds its module.', serial)
    where exists (select from component where serial_key = component_serial_hint.serial)
$$;

-- A list of serials may name some that are not on record, as a supplier's notice does. A single serial must be on record.
create function match_check_serials(given jsonb) returns void language plpgsql stable as $$
declare
    serials text[] := text_list(given);
    objection jsonb;
begin
    perform refuse(code_objection(code, c, 'module')) from code c where code = any(serials) and kind <> 'module';
    if jsonb_typeof(given) = 'string' and not exists (select from code where code = serials[1]) then
        objection := code_objection(serials[1], code_find(serials[1]), 'module');
        perform refuse(objection || jsonb_build_object('detail', concat(objection->>'detail', component_serial_hint(serials[1]))));
    end if;
end $$;

create function match_check(filter jsonb) returns void language plpgsql stable as $$
begin
    perform document_find('product', filter->>'product') where filter ? 'product';
    perform refuse(code_objection(typed, code_search(typed, variadic kinds), variadic kinds))
    from unnest('{lot,container}'::text[]) name, match_kinds(name) kinds, unnest(text_list(filter->name)) typed;
    perform code_target(filter->>'shipment', 'shipment') where filter ? 'shipment';
    perform hold_find(filter->>'hold') where filter ? 'hold';
    perform match_check_serials(filter->'serial') where filter ? 'serial';
    perform field_check(name, value) from field_filters(filter);
    perform match_check_order(filter, 'from', 'to', (filter->>'from')::date > (filter->>'to')::date),
            match_check_order(filter, 'scanned_from', 'scanned_until',
                              (time_readings(filter->>'scanned_from')).early >= time_after(filter->>'scanned_until'));
    if length(filter->>'serial_from') <> length(filter->>'serial_to') then
        perform refuse(422, 'invalid_request', format('serial_from has %s characters and serial_to has %s. Give both serials in full.',
                                                      length(filter->>'serial_from'), length(filter->>'serial_to')));
    end if;
    perform match_check_order(filter, 'serial_from', 'serial_to', filter->>'serial_from' collate "C" > filter->>'serial_to');
    perform refuse(422, 'invalid_request', format('%s narrows component_lot or component_serial. Give one of them.', name))
    from unnest('{component_part,component_removed}'::text[]) name where filter ? name and not match_names_component(filter);
    perform refuse(422, 'invalid_request', format('%s needs a letter or a digit, and is "%s".', name, value))
    from unnest(match_free_names()) name, unnest(text_list(filter->name)) value where spelling_key(value) = '';
    if filter ? 'step' and match_spellings(filter, 'step') = '{}' then
        perform refuse(422, 'unknown_step', format('No route has a step "%s". Known: %s.', filter->>'step',
                       (select string_agg(step, ', ' order by step) from names_on_record('step') step)));
    end if;
end $$;

-- What a caller's filters mean, as match_terms gives it. It refuses filters that cannot match.
create function match_condition(filter jsonb) returns text language sql stable as $$
    select match_check(filter);
    select match_terms(filter, false);
$$;

-- The filters whose values are whatever the plant has recorded.
create function match_free_names() returns text[] language sql immutable as $$
    select '{component_lot,component_serial,component_part,station,operator,defect,grade,customer,order}'::text[]
$$;

create function match_has_seen(name text, value text) returns boolean language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    -- Built outside the query, or the planner could use no index for it.
    filter jsonb := jsonb_build_object(name, value);
begin
    if name like 'component%' then
        return exists (select from component c where component_matches(c, filter));
    elsif name = 'grade' then
        return exists (select from module where grade is not null and grade_key(grade) = grade_key(value));
    end if;
    return match_spellings(filter, name) <> '{}';
end $$;

create function unseen_warning(name text, value text) returns text language sql stable as $$
    select concat(format('The %s "%s" was never recorded.', replace(name, '_', ' '), value),
        ' The nearest on record is "' || nearest_text(value, array(select names_on_record(name))) || '".',
        case when name = 'component_lot' and value ~ '[,;]' then ' To name several lots, give the filter once for each.' end,
        case when name = 'component_lot' and match_has_seen('component_serial', value) then ' It is on record as a component serial.'
             when name = 'component_serial' and match_has_seen('component_lot', value) then ' It is on record as a component lot.'
             when name = 'component_serial' then (
                 select format(' It is on the label of a pack of many pieces, which is on record as the component lot "%s".', lot)
                 from component where quantity > 1 and serial is null and strpos(upper(raw), upper(value)) > 0 limit 1) end)
$$;

-- The search for the nearest reads all that is on record, so only the first few of a long list get it.
create function match_unseen_warnings(filter jsonb) returns setof text language sql stable as $$
    with unseen as materialized (
        select name, value, row_number() over (partition by name order by place) as place
        from unnest(match_free_names()) name, unnest(text_list(filter->name)) with ordinality listed(value, place)
        where not match_has_seen(name, value))
    select unseen_warning(name, value) from unseen where place <= 5
    union all
    select format('These values of %s were never recorded either: %s.', name, listed_briefly(array_agg(value order by place)))
    from unseen where place > 5 group by name
$$;

-- Lots on record that may be the one that is meant. The filter includes those with or without the label's 1T, and
-- labels that may hold it. It does not include those with O for 0 or I for 1, nor other texts around it.
create function match_lookalike_warnings(filter jsonb) returns setof text language sql stable as $$
    with recursive stored(key) as (
        select min(lot_key) from component where filter ? 'component_lot'
        union all
        select (select min(lot_key) from component where lot_key > key) from stored where key is not null),
    asked as materialized (select value, spelling_key(value) as key from unnest(text_list(filter->'component_lot')) value),
    included as materialized (select component_lot_keys(text_list(filter->'component_lot')) as keys,
                                     label_patterns('1T', text_list(filter->'component_lot')) as patterns),
    -- A short lot is part of many others by chance, and so is one that lacks only their last character.
    around as (
        select value, label_may_hold(stored.key, patterns) as is_included, (select lot from component where lot_key = stored.key limit 1)
        from included, stored join asked on length(stored.key) > length(asked.key) + 1 and strpos(stored.key, asked.key) > 0
        where stored.key <> all(keys) and (length(asked.key) > 4 or label_may_hold(stored.key, patterns))
          -- A record that has the id of a received lot is found by the supplier's number too.
          and (select label_may_hold(stored.key, patterns) or component_matches(c, jsonb_build_object('component_lot', value)) is not true
               from component c where lot_key = stored.key and not coalesce(asked.key = any(child_codes), false) limit 1))
    select format(case when stored.key = any(component_lot_keys(array[value]))
                       then 'The component lot "%s" is included, because it may be "%s": 1T is the mark of a lot on a supplier''s label.'
                       else 'The component lot "%s" is on record too, and is not included. Check whether it is "%s".' end,
                  (select lot from component where lot_key = stored.key limit 1), value)
    from asked join stored on translate(lot_bare(stored.key), 'OI', '01')
                              = translate(lot_bare(asked.key), 'OI', '01') and stored.key <> all(array(select key from asked))
    union all
    select format(case when is_included then 'These labels have lost their separators, and are included because their lot may be "%s": %s.'
                       else 'These component lots contain "%s", and are not included: %s. If one is that lot, add it to the filter.' end,
                  value, listed_briefly(array_agg('"' || lot || '"' order by lot)))
    from around group by value, is_included
$$;

-- A text that one station recorded as a lot, and another as a serial.
create function match_role_warnings(filter jsonb) returns setof text language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    name text;
    other text;
    as_asked jsonb;
    as_other jsonb;
    mixed text[];
begin
    for name, other in values ('component_lot', 'component_serial'), ('component_serial', 'component_lot') loop
        continue when not filter ? name;
        as_asked := jsonb_build_object(name, filter->name);
        as_other := jsonb_build_object(other, filter->name);
        mixed := array(
            select distinct case name when 'component_lot' then serial else lot end from component c
            where component_matches(c, as_other) and c.removed_event is null and c.child_codes is null
              and component_matches(c, as_asked) is not true order by 1);
        return query select format('Also on record as a %s, and not included: %s. The filter %s finds those modules.',
                                   replace(other, '_', ' '), listed_briefly(array_agg(value)), other)
                     from unnest(mixed) value where match_has_seen(name, value) having count(*) > 0;
    end loop;
end $$;

create function match_serial_warnings(filter jsonb) returns setof text language sql stable as $$
    with unknown as materialized (
        select serial, place from unnest(text_list(filter->'serial')) with ordinality listed(serial, place)
        where not exists (select from code where code = serial))
    select concat(code_objection(serial, null)->>'detail', component_serial_hint(serial))
    from (select * from unknown order by place limit 5) first
    union all
    select format('These serials are not on record either: %s.', listed_briefly(array_agg(serial order by place)))
    from (select * from unknown order by place offset 5) rest having count(*) > 0
    union all
    select format('These serials are void, and so are left out: %s.', listed_briefly(array_agg(c.code order by c.code)))
    from match_codes(filter, 'serial') c join module m on m.id = c.target where m.void and not filter @> '{"place": "void"}' having count(*) > 0
    union all
    select concat(name, ' ', serial, ' is not on record.', ' The nearest that is on record is ' || nearest_text(serial, array(
               (select code from code where code > serial and kind = 'module' order by code limit 3)
               union all (select code from code where code < serial and kind = 'module' order by code desc limit 3))) || '.')
    from unnest('{serial_from,serial_to}'::text[]) name, coalesce(filter->>name) serial
    where serial is not null and not exists (select from code where code = serial)
    union all
    select format('%s in this range %s recorded in modules, but not registered, so not included: %s. '
                  'The filter component_serial finds them.', counted(count(*), 'component serial'),
                  case count(*) when 1 then 'is' else 'are' end, listed_briefly(array_agg(serial order by serial_key)))
    from component
    where serial_key between filter->>'serial_from' and filter->>'serial_to' and length(serial_key) = length(filter->>'serial_to')
      and child_id is null and removed_event is null having count(*) > 0
$$;

create function match_field_warnings(filter jsonb) returns setof text language sql stable as $$
    select concat(format('No module on record has "%s" as its %s.', value, name), ' The nearest on record is "' || nearest_text(value, array(
               select distinct substr(term, length(name) + 2) from batch, unnest(terms) term where starts_with(term, name || '=')
               union select lot_definition(l)->>'revision' from lot l where name = 'revision')) || '".')
    from field_filters(filter) where name <> 'sequence' and not exists (select field_batches(name, value))
    union all
    select format('No module on record has the sequence "%s". Check its letters: O is not 0, and I is not 1.', upper(value))
    from field_filters(filter)
    where case when name = 'sequence' and value ~ '[a-z]' then not exists (select sequence_modules(sequence_bounds(value))) end
$$;

-- The suppliers' lots that the filters lot and component_lot name.
create function received_lots_named(filter jsonb) returns setof lot language sql stable as $$
    select * from lot where supplier is not null and id = any(array(
        select id from lot where supplier_key = any(component_lot_keys(text_list(filter->'component_lot')))
        union all
        select hit.target from unnest(text_list(filter->'component_lot')) value, code_find(value) hit where hit.kind = 'lot'
        union all
        select target from match_codes(filter, 'lot') where kind = 'lot'))
$$;

-- A supplier's panels that are still in store, and lots and containers that share a number with one that the filters name.
create function match_supplier_warnings(filter jsonb) returns setof text language sql stable as $$
    select format('Not included: %s of lot %s that no module contains. The filter lot finds them.', counted(count(*), 'received panel'), l.code)
    from received_lots_named(filter - 'lot') l join module m on m.lot_id = l.id and m.host_id is null and not (m.void or m.scrapped) group by l.code
    union all
    select format('The component lot "%s" is on record too, and is not included. Check whether it is "%s".', l.supplier_id, l.code)
    from unnest(text_list(filter->'component_lot')) value, code_find(value) hit join lot l on l.id = hit.target and hit.kind = 'lot'
    where exists (select from component c where lot_key = l.supplier_key and removed_event is null
                    and component_matches(c, jsonb_build_object('component_lot', filter->'component_lot')) is not true)
    union all
    select warning from unnest('{lot,container}'::text[]) name, match_codes(filter, name) hit,
                        supplier_namesake_warning(hit, variadic match_kinds(name)) warning
    where warning is not null
    union all
    select format('Several lots have the number %s, and all are included. From suppliers came %s.', value, supplier_items_text(value, '{lot}'))
    from unnest(text_list(filter->'component_lot')) value
    where (select count(*) from supplier_items(value, 'lot')) + (select count(*) from code_find(value) where kind = 'lot') > 1
$$;

-- A set whose record names only the lot of its panel, or a mistyped serial, is linked to no module of that lot.
create function match_unlinked_warnings(filter jsonb) returns setof text language sql stable set enable_seqscan = off as $$
    select format('Not included: modules that have the component lot "%s" without the serial of a module on record. '
                  'The filter component_lot finds them.', number)
    from match_codes(filter, 'lot') hit join lot l on l.id = hit.target, unnest(array[l.code, l.supplier_id]) number
    where exists (select from component where lot_key = any((select component_lot_keys(array[number]))::text[])
                    and child_id is null and removed_event is null offset 0)
$$;

-- The label of a supplier's box or pallet may have been scanned in place of the panel's, or loaded as a tray.
create function match_carton_warnings(filter jsonb) returns setof text language sql stable set enable_seqscan = off as $$
    with cartons as materialized (
        select * from container where supplier is not null and code = any(array(
            select e.data->>'container' from received_lots_named(filter) l
            join event_link link on link.kind = 'lot' and link.target = l.id join event e on e.id = link.event_id and e.kind = 'closed'
            union all
            select code_shown(hit) from match_codes(filter, 'container') hit))),
    numbers as (
        select number, spelling_key(number) as key from cartons, unnest(array[code, supplier_id]) number)
    select format('Not included: modules whose component was recorded as the box or pallet in which these panels came: %s. '
                  'The filter %s finds them.', listed_briefly(array_agg(distinct number order by number)), name)
    from numbers, lateral (
        (select 'component_lot', c from component c where lot_key = key and child_id is null and removed_event is null limit 1)
        union all
        (select 'component_serial', c from component c where serial_key = key and child_id is null and removed_event is null limit 1)) used(name, c)
    where not (match_names_component(filter) and coalesce(component_matches(c, filter - 'component_part'), false))
    group by name
$$;

-- One component may be on record under several names, such as "panel" and "lcd".
create function match_part_warnings(filter jsonb) returns setof text language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    any_part jsonb := filter - 'component_part';
begin
    return query
        select format('Not included: this component where it is on record as another part: %s. Leave out component_part to find those modules.',
                      listed_briefly(array_agg(distinct part order by part)))
        from component c
        where component_matches(c, any_part) and part_key <> spelling_key(filter->>'component_part')
          and case when filter->'component_removed' = 'true' then replaced_by is not null else removed_event is null end
        having count(*) > 0;
end $$;

-- A maker of sets may give the serials of panels together with the product of the sets.
create function match_product_warnings(filter jsonb) returns setof text language sql stable as $$
    select format('These serials are not of %s, and so are left out: %s. The filter component_serial finds the modules that contain them.',
                  filter->>'product', listed_briefly(array_agg(c.code order by c.code)))
    from match_codes(filter, 'serial') c join module m on m.id = c.target join lot l on l.id = m.lot_id
    where l.product <> filter->>'product' and not exists (select from batch where relabelled_id = m.id and product = filter->>'product')
    having count(*) > 0
$$;

-- A station that was never seen has its own warning.
create function match_station_warnings(filter jsonb) returns setof text language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    stations text[] := match_spellings(filter, 'station');
    steps text[] := match_spellings(filter, 'step');
    reach bigint := scan_blocks_reach();
begin
    return query
        select format('The step %s was never recorded at the station "%s".', filter->>'step', filter->>'station')
        where stations <> '{}' and not exists (select from scan_block where station = any(stations) and step = any(steps)
                                               union all
                                               select from event_facts() where id > reach and station = any(stations) and step = any(steps));
end $$;

-- `of_sets` is false for a caller that is about a lot's own modules, and not about the sets that hold them.
create function match_warnings(filter jsonb, of_sets boolean default true) returns jsonb language plpgsql stable as $$
begin
    return jsonb_build_object('warnings', array(
        select match_unseen_warnings(filter) where filter ?| match_free_names()
        union all select match_lookalike_warnings(filter) where filter ? 'component_lot'
        union all select match_role_warnings(filter) where match_names_component(filter)
        union all select match_serial_warnings(filter) where filter ?| '{serial,serial_from,serial_to}'
        union all select match_part_warnings(filter) where filter ? 'component_part'
        union all select match_field_warnings(filter)
        union all select match_station_warnings(filter) where filter ?& '{station,step}'
        union all select match_customer_warnings(filter) where filter ? 'customer'
        union all select match_supplier_warnings(filter) where filter ?| '{lot,container,component_lot}'
        union all select match_unpacked_warnings(filter) where filter ? 'container'
        union all select match_product_warnings(filter) where filter ?& '{serial,product}'
        union all select match_unlinked_warnings(filter) where of_sets and filter ? 'lot'
        union all select match_carton_warnings(filter) where of_sets and filter ?| '{lot,container,component_lot}'
        union all
        select format('Lot %s is of %s, not of %s.', l.code, l.product, filter->>'product')
        from match_codes(filter, 'lot') hit join lot l on l.id = hit.target where l.product <> filter->>'product'
          and not exists (select from batch where lot_id = l.id and product = filter->>'product')));
end $$;
