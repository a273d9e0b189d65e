-- The filters of GET /modules, which holds, recalls and exports share. Every filter given must hold, and of a
-- list any one value. Nothing here refuses: a hold's filters must stay usable for as long as it stands.

create function match_names_component(filter jsonb) returns boolean language sql immutable as $$
    select filter ?| '{component_lot,component_serial}'
$$;

create function match_names_scan(filter jsonb) returns boolean language sql immutable as $$
    select filter ?| '{step,station,operator,scanned_from,scanned_until}'
$$;

-- Whether a module can come to match by an event of its own.
create function match_names_history(filter jsonb) returns boolean language sql immutable as $$
    select match_names_scan(filter) or filter ?| '{defect,grade}'
$$;

-- The filters on where modules went.
create function match_destinations() returns text[] language sql immutable as $$
    select '{container,shipment,customer,order}'::text[]
$$;

create function match_kinds(name text) returns text[] language sql immutable as $$
    select case name when 'lot' then '{lot}' when 'container' then '{box,pallet}' else '{module}' end::text[]
$$;

-- What the codes of one filter name.
create function match_codes(filter jsonb, name text) returns setof code language sql stable as $$
    select hit.* from unnest(text_list(filter->name)) typed, code_search(typed, variadic match_kinds(name)) hit where hit.code is not null
$$;

-- The filters with their lots and containers as they are shown. Each must be on record.
create function match_shown(filter jsonb) returns jsonb language sql stable as $$
    select filter || coalesce(jsonb_object_agg(name, case jsonb_typeof(filter->name) when 'array' then shown else shown->0 end), '{}')
    from unnest('{lot,container}'::text[]) name, to_jsonb(array(select code_shown(hit) from match_codes(filter, name) hit)) shown
    where filter ? name
$$;

-- The batches that pass the filters on product, lot, dates and decoded fields.
create function match_batches(filter jsonb) returns setof batch language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    lots bigint[] := case when filter ? 'lot' then array(select target from match_codes(filter, 'lot')) end;
    ids bigint[];
    asked record;
begin
    for asked in select * from field_filters(filter) where name <> 'sequence' loop
        ids := array(select id from field_batches(asked.name, asked.value) id where ids is null or id = any(ids));
    end loop;
    return query select * from batch b
    where (lots is null or b.lot_id = any(lots)) and (ids is null or b.id = any(ids))
      and (not filter ? 'product' or coalesce(b.product = filter->>'product', b.lot_id in (select id from lot where product = filter->>'product')))
      and (not filter ? 'from' or b.made_until >= (filter->>'from')::date)
      and (not filter ? 'to' or b.made_on <= (filter->>'to')::date);
end $$;

-- The same, and the present batch of each module that passed them before it was relabelled.
create function match_batch_ids(filter jsonb) returns setof bigint language sql stable as $$
    with passed as materialized (select id, relabelled_id from match_batches(filter))
    select id from passed
    union all
    select id from batch where relabelled_id is not null
      and (relabelled_id >> 20 in (select id from passed) or relabelled_id in (select relabelled_id from passed))
$$;

-- The modules with a serial from serial_from to serial_to that is as long as they are.
create function match_range(filter jsonb) returns setof bigint language sql stable as $$
    select target from code
    where code between coalesce(filter->>'serial_from', '') and coalesce(filter->>'serial_to', '~') and kind = 'module'
      and length(code) = length(coalesce(filter->>'serial_from', filter->>'serial_to'))
$$;

create function match_shipments(filter jsonb) returns setof bigint language sql stable as $$
    select id from shipment
    where (not filter ? 'shipment' or code = filter->>'shipment')
      and (not filter ? 'customer' or spelling_key(customer) = spelling_key(filter->>'customer'))
      and (not filter ? 'order' or spelling_key(order_reference) = spelling_key(filter->>'order'))
$$;

-- A box of 6 sets holds 6 modules. But when other filters say which modules are meant, as by their lot, the
-- panels inside those sets are in the box too.
create function match_with_insides(filter jsonb, modules bigint[]) returns setof bigint language sql stable as $$
    select unnest(modules)
    union all
    select module_children(modules) where filter - match_destinations() - '{held,place,limit,after,format}'::text[] <> '{}'
$$;

-- Each spelling on record of the station, step or operator that the filter names.
create function match_spellings(filter jsonb, name text) returns text[] language sql stable as $$
    select array(select spelling from names_on_record(name) spelling where spelling_key(spelling) = spelling_key(filter->>name))
$$;

create function names_on_record(name text) returns setof text language plpgsql stable as $$
begin
    case name
    when 'station' then return query select distinct station from event where station is not null;
    when 'operator' then return query select a.name from account a;
    when 'step' then return query select distinct jsonb_array_elements_text(body->'route') from document where kind = 'product';
    when 'customer' then return query select distinct customer from shipment;
    when 'order' then return query select distinct order_reference from shipment where order_reference is not null;
    when 'defect' then return query select distinct defect from event e, unnest(event_defects(e)) defect where data ? 'defect';
    when 'grade' then return query select distinct grade from module where grade is not null;
    when 'component_part' then return query select distinct part from component;
    when 'component_lot' then return query select distinct lot from component where lot is not null;
    when 'component_serial' then return query select serial from component where serial is not null;
    end case;
end $$;

-- A failure has one defect, but each measurement that was out of its limits is a defect too.
create function event_defects(e event) returns text[] language sql immutable as $$
    select (e.data->>'defect') || text_array(jsonb_path_query_array(e.data, '$.judged[*] ? (@.ok == false).name'))
$$;

-- Whatever is recorded about one module at a station is a scan, as is a step, failure, repair or packing without one.
create function event_is_scan(kind text, station text) returns boolean language sql immutable as $$
    select kind in ('step', 'failed', 'repaired', 'packed') or (station is not null and kind <> 'component_removed')
$$;

create function match_scan_condition(filter jsonb, few boolean) returns text language sql stable as $$
    select concat_ws(' and ', 'exists (select from events_in_force() e where e.module_id = m.id and event_is_scan(e.kind, e.station)',
        case when filter ? 'step' then $c$ e.data->>'step' = any((select match_spellings($1, 'step'))::text[]) $c$ end,
        case when filter ? 'operator' then $c$ e.actor = any((select match_spellings($1, 'operator'))::text[]) $c$ end,
        case when filter ? 'station' and few then $c$ spelling_key(e.station) = spelling_key($1->>'station') $c$
             when filter ? 'station' then $c$ e.station = any((select match_spellings($1, 'station'))::text[]) $c$ end,
        case when filter ? 'scanned_from' then $c$ e.happened_at >= (select early from time_readings($1->>'scanned_from')) $c$ end,
        case when filter ? 'scanned_until' then $c$ e.happened_at < (select time_after($1->>'scanned_until')) $c$ end) || ')'
    where match_names_scan(filter)
$$;

-- Several spellings of one condition, each the quickest where it applies. An array is looked up in one pass over
-- the index, but would be searched for every row if another filter led the plan.
create function match_component_condition(filter jsonb, few boolean) returns text language plpgsql stable as $$
begin
    if not match_names_component(filter) then
        return null;
    elsif filter->'component_removed' = 'true' then
        return 'm.id in (select component_former_modules($1))';
    elsif few then
        return 'module_contains(m.id, $1)';
    elsif component_fills_lots(filter) then
        return $c$ m.lot_id = any(array(select * from component_lots($1)))
                   and m.id not in (select * from component_lots_exceptions($1)) $c$;
    elsif filter - '{component_lot,component_serial,component_part,place,held,limit,after,format}'::text[] = '{}' then
        return 'm.id = any((select component_modules($1))::bigint[])';
    end if;
    return 'm.id in (select unnest((select component_modules($1))))';
end $$;

-- A condition on `module m` for EXECUTE ... USING filter. It names only the filters that are given, so that each
-- combination gets its own plan; their values travel in $1. `few`: it is to be tried on a few modules, not on all.
create function match_terms(filter jsonb, few boolean) returns text language sql stable as $$
    select concat_ws(' and ', case when filter->>'place' = 'void' then 'true' else 'not m.void' end,
        case when filter ? 'grade' then $c$ m.grade is not null and grade_key(m.grade) = grade_key($1->>'grade') $c$ end,
        case when filter ?| '{product,lot,from,to}' or exists (select from field_filters(filter) where name <> 'sequence') then
            $c$ m.lot_id = any(array(select distinct lot_id from match_batches($1)))
                and m.batch_id in (select match_batch_ids($1)) $c$ end,
        case when filter ? 'field.sequence' then
            $c$ module_has_sequence(m, sequence_bounds(normalize($1->>'field.sequence', nfkc))) $c$ end,
        case when filter ? 'serial' then
            $c$ m.id in (select target from match_codes($1, 'serial') where kind = 'module') $c$ end,
        case when filter ?| '{serial_from,serial_to}' then
            $c$ m.id in (select * from match_range($1)) $c$ end,
        case when filter ? 'container' then
            $c$ m.id in (select match_with_insides($1, array(select modules_of(kind, target) from match_codes($1, 'container')))) $c$ end,
        case when filter ?| '{shipment,customer,order}' then
            $c$ m.id in (select match_with_insides($1, array(
                    select module_id from shipment_item where shipment_id = any(array(select match_shipments($1)))))) $c$ end,
        case when filter ? 'hold' then
            $c$ m.id in (select hold_modules((hold_find($1->>'hold')).id)) $c$ end,
        case when filter ? 'held' then
            $c$ (m.holds is not null) = ($1->'held')::boolean $c$ end,
        case when filter->>'place' = 'shipped' then
            $c$ module_shipment(m) is not null $c$
             when filter ? 'place' then
            $c$ case when module_place(m, null) <> 'in_box' then module_place(m, null)
                     else module_place(m, (select pallet_id from container where id = m.box_id)) end = $1->>'place' $c$ end,
        case when filter ? 'defect' then
            $c$ exists (select from events_in_force() e, unnest(event_defects(e)) defect
                        where e.module_id = m.id and e.data ? 'defect' and spelling_key(defect) = spelling_key($1->>'defect')) $c$ end,
        match_scan_condition(filter, few), match_component_condition(filter, few))
$$;
