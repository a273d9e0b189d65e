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

-- Conditions for the modules of those batches: one that finds their lots, and one on the id that settles it. A module that
-- was relabelled passes by any batch that it has had.
create function match_batch_conditions(filter jsonb, out in_lots text, out in_batches text) language plpgsql stable as $$
begin
    if filter ?| '{product,lot,from,to}' or exists (select from field_filters(filter) where name <> 'sequence') then
        select format('m.lot_id = any(%L)', coalesce(array_agg(distinct lot_id), '{}')),
               format('(m.id >> 20 = any(%L) or m.id = any(%L))', coalesce(array_agg(id) filter (where relabelled_id is null), '{}'),
                      coalesce(array_agg(relabelled_id) filter (where relabelled_id is not null), '{}'))
        into in_lots, in_batches from match_batches(filter);
    end if;
end $$;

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

-- Each spelling on record of the station, step or operator that the filter names.
create function match_spellings(filter jsonb, name text) returns text[] language sql stable as $$
    select array(select spelling from names_on_record(name) spelling where spelling_key(spelling) = spelling_key(filter->>name))
$$;

create function names_on_record(name text) returns setof text language plpgsql stable as $$
begin
    case name
    when 'station', 'defect' then return query select history_names(name);
    when 'operator' then return query select a.name from account a;
    when 'step' then return query select distinct jsonb_array_elements_text(body->'route') from document where kind = 'product';
    when 'customer' then return query select distinct customer from shipment;
    when 'order' then return query select distinct order_reference from shipment where order_reference is not null;
    when 'grade' then return query select distinct grade from module where grade is not null;
    when 'component_part' then return query select distinct part from component;
    when 'component_lot' then return query select distinct lot from component where lot is not null;
    when 'component_serial' then return query select serial from component where serial is not null;
    end case;
end $$;

-- Whether the filters leave so few modules that it is quicker to ask each than to list all that pass another filter.
create function match_is_narrow(filter jsonb) returns boolean language sql immutable as $$
    select filter ?| '{serial,component_serial,container,shipment}' or cardinality(text_list(filter->'lot')) between 1 and 3
$$;

-- Queries for the modules that pass a filter, for the filters that name their modules.
create function match_lists(filter jsonb) returns text[] language sql immutable as $$
    select array[
        case when filter ? 'serial' then $c$ select target from match_codes($1, 'serial') where kind = 'module' $c$ end,
        case when filter ?| '{serial_from,serial_to}' then $c$ select * from match_range($1) $c$ end,
        case when filter ? 'container' then $c$ select match_packed($1) $c$ end,
        case when filter ?| '{shipment,customer,order}' then $c$ select match_shipped($1) $c$ end,
        case when filter ? 'hold' then $c$ select * from hold_modules((hold_find($1->>'hold')).id) $c$ end]
$$;

-- Conditions for the filters that a module's row settles.
create function match_states(filter jsonb) returns text[] language sql immutable as $$
    select array[
        -- This column is early in the row, so the rest of most rows need not be read.
        case when filter->>'place' = 'on_line' then 'm.box_id is null' end,
        case when filter->>'place' = 'void' then 'true' else 'not m.void' end,
        case when filter ? 'grade' then $c$ m.grade is not null and (m.grade = $1->>'grade' or grade_key(m.grade) = grade_key($1->>'grade')) $c$ end,
        case when filter ? 'held' then $c$ (m.holds is not null) = ($1->'held')::boolean $c$ end,
        case when filter->>'place' = 'shipped' then $c$ module_shipment(m) is not null $c$
             when filter->>'place' in ('in_box', 'on_pallet') then
                 $c$ case when module_place(m, null) = 'in_box'
                          then module_place(m, (select pallet_id from container where id = m.box_id)) = $1->>'place' end $c$
             when filter ? 'place' then $c$ module_place(m, null) = $1->>'place' $c$ end]
$$;

-- A condition on `module m` for EXECUTE ... USING filter. It names only the filters that are given, so that each
-- combination gets its own plan; their values travel in $1. `few`: it is to be tried on a few modules, not on all.
-- `in_lot`: it is to be tried on one lot. Where the search is to start from a list, `candidates` is a query for its ids,
-- and the condition holds only for them.
create function match_plan(filter jsonb, few boolean, in_lot boolean, out condition text, out candidates text)
language plpgsql stable as $$
declare
    narrow boolean := few or in_lot or match_is_narrow(filter);
    terms text[] := '{}';
    lists text[] := array_remove(match_lists(filter), null);
    batches record := match_batch_conditions(filter);
    demand record;
begin
    if filter ? 'field.sequence' and (narrow or filter->>'place' = 'void') then
        terms := terms || $c$ module_has_sequence(m, sequence_bounds(normalize($1->>'field.sequence', nfkc))) $c$::text;
    elsif filter ? 'field.sequence' then
        lists := lists || $c$ select sequence_modules(sequence_bounds(normalize($1->>'field.sequence', nfkc))) $c$::text;
    end if;
    for demand in select * from history_demands(filter, few) loop
        if narrow then
            terms := terms || format('exists (%s offset 0)', history_query('module_id = m.id', demand.facts, demand.since, demand.until));
        else
            lists := lists || history_query(demand.facts, demand.since, demand.until);
        end if;
    end loop;
    if match_names_component(filter) then
        if filter->'component_removed' = 'true' then
            lists := lists || 'select component_former_modules($1)'::text;
        elsif few then
            terms := terms || 'module_contains(m.id, $1)'::text;
        elsif component_fills_lots(filter) then
            terms := terms || 'm.lot_id = any(array(select * from component_lots($1))) and m.id not in (select * from component_lots_exceptions($1))'::text;
        else
            lists := lists || 'select unnest(component_modules($1))'::text;
        end if;
    end if;
    -- Where nothing else spares the reading of all modules, those are read that a hold has or that have ever had the grade.
    if not narrow and terms = '{}' and lists = '{}' and batches.in_lots is null then
        lists := case when filter->'held' = 'true' then array['select member from hold, hold_modules(id) member where released_at is null']
                      when filter ? 'grade' then array[history_query(
                          $c$ grade is not null and grade_key(grade) = grade_key($1->>'grade') $c$, '-infinity', 'infinity')] else lists end;
    end if;
    -- The planner cannot know how long the lists are, so they become one.
    if lists = '{}' then
        terms := terms || array[batches.in_lots, batches.in_batches];
    else
        candidates := format('select id from ((%s)) m(id) where %s', array_to_string(lists, ') intersect ('), coalesce(batches.in_batches, 'true'));
        if few or in_lot or terms <> '{}' then
            terms := terms || format('m.id in (select distinct id from (%s) listed order by id)', candidates);
            candidates := null;
        end if;
    end if;
    condition := array_to_string(match_states(filter) || terms, ' and ');
end $$;

-- That plan as one condition. An array is looked up in one pass over the index, but would be searched for every row if
-- another condition led the plan.
create function match_terms(filter jsonb, few boolean, in_lot boolean default false) returns text language plpgsql stable as $$
begin
    return (select condition || coalesce(' and m.id = any(array(' || candidates || ' order by id))', '') from match_plan(filter, few, in_lot));
end $$;

-- That plan as what follows FROM, which reads a long list faster. It ends with the WHERE clause.
create function match_source(filter jsonb) returns text language sql stable as $$
    select coalesce('id_clusters(array(' || candidates || ')) near, cluster_modules(low, high, bits) m', 'module m') || ' where ' || condition
    from match_plan(filter, false, false)
$$;
