-- The filters of GET /modules, which holds, recalls and exports share. Every filter given must hold.

-- What a filter may call a scheme's field: its name, and that of its flag.
create function field_names(field jsonb) returns text[] language sql immutable as $$
    select array[coalesce(field->>'name', replace(field->>'kind', '-', '_')), field->'flag'->>'name']
$$;

-- A slip of the pen in a field's name must not look like "no module is affected".
create function match_check_fields(filter jsonb) returns void language plpgsql stable as $$
declare
    wanted text[] := array(select substr(key, 7) from jsonb_object_keys(filter) key where key like 'field.%');
    known text[];
begin
    if wanted = '{}' then
        return;
    end if;
    known := array(
        select distinct name
        from document, jsonb_array_elements(body->'fields') field, unnest(field_names(field)) name
        where kind = 'scheme' and name <> 'constant' order by 1);
    perform refuse(422, 'unknown_field', format('No scheme has a field "%s". Known: %s.', name, array_to_string(known, ', ')))
    from unnest(wanted) name where name <> all(known);
end $$;

-- Nor must one in a name from a scheme's table. A mark that no table lists can be on record, so any may be given.
create function match_check_names(filter jsonb) returns void language plpgsql stable as $$
begin
    perform refuse(422, 'unknown_field_value', format('No scheme has "%s" as its %s. Known: %s.', given, substr(key, 7),
                                                      string_agg(distinct entry->>'name', ', ')))
    from jsonb_each_text(filter) asked(key, given)
    join (document cross join jsonb_array_elements(body->'fields') field) on kind = 'scheme' and key like 'field.%'
         and substr(key, 7) = any(field_names(field))
    left join jsonb_array_elements(body->'fields') owner on owner->'name' = field->'entries'
    left join jsonb_array_elements(coalesce(owner->'entries', field->'entries')) entry on substr(key, 7) = field->>'name'
    group by key, given
    having not bool_or(entry is null or length(entry->>'mark') = length(btrim(given)) or exists (
        select from jsonb_array_elements_text(coalesce(entry->'aliases', '[]') || jsonb_build_array(entry->'name')) spelling
        where lower(spelling) = lower(btrim(given))));
end $$;

-- The batches that pass the filters on product, lot, dates and decoded fields.
create function match_batches(filter jsonb) returns setof batch language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    of_lot bigint := case when filter ? 'lot' then code_target(filter->>'lot', 'lot') end;
    of_product text := case when filter ? 'product' then (document_find('product', filter->>'product')).id end;
    wanted text[] := array(
        select lower(substr(key, 7) || '=' || btrim(value)) from jsonb_each_text(filter)
        where key like 'field.%' and key <> 'field.sequence');
    -- As in month=03, which is on record as month=3.
    padded text[] := array(select term from unnest(wanted) term where term ~ '=0[0-9]+$');
    exact text[] := array(select unnest(wanted) except select unnest(padded));
begin
    perform match_check_fields(filter);
    perform match_check_names(filter) where wanted <> '{}';
    if (filter->>'from')::date > (filter->>'to')::date then
        perform refuse(422, 'invalid_request', format('from (%s) lies after to (%s).', filter->>'from', filter->>'to'));
    end if;
    return query select * from batch b
    where (of_lot is null or b.lot_id = of_lot)
      and (of_product is null or b.lot_id in (select id from lot where product = of_product))
      and (not filter ? 'from' or b.made_until >= (filter->>'from')::date)
      and (not filter ? 'to' or b.made_on <= (filter->>'to')::date)
      and (exact = '{}' or b.terms @> exact)
      and (padded = '{}' or not exists (
          select from unnest(padded) term where not b.terms && array[term, regexp_replace(term, '=0+(?=[0-9])', '=')]));
end $$;

create function module_has_sequence(m module, wanted text) returns boolean language sql stable as $$
    select exists (
        select from batch b, jsonb_array_elements(b.markings) with ordinality listed(marking, place)
        where b.id = m.batch_id
          and ltrim(substr(m.serials[place], (marking->'sequence_at')::integer + 1,
                           (marking->'sequence_width')::integer), '0') = ltrim(upper(wanted), '0'))
$$;

create function match_names_component(filter jsonb) returns boolean language sql immutable as $$
    select filter ?| '{component_lot,component_serial}'
$$;

-- Three spellings of one condition, each the quickest where it applies. An array is looked up in one pass over
-- the index, but would be searched for every row if another filter led the plan.
create function match_component_condition(filter jsonb) returns text language plpgsql stable as $$
begin
    if not match_names_component(filter) then
        perform refuse(422, 'invalid_request', 'component_part narrows component_lot or component_serial. Give one of them.')
        where filter ? 'component_part';
        return null;
    elsif component_fills_lots(filter) then
        return $c$ m.lot_id = any(array(select * from component_lots($1)))
                   and m.id not in (select * from component_lots_exceptions($1)) $c$;
    elsif filter - '{component_lot,component_serial,component_part,place,held,limit,after,format}'::text[] = '{}' then
        return 'm.id = any((select component_modules($1))::bigint[])';
    end if;
    return 'm.id in (select unnest((select component_modules($1))))';
end $$;

-- A condition on `module m` for EXECUTE ... USING filter. It names only the filters that are given, so
-- that each combination gets its own plan; their values travel in $1.
create function match_condition(filter jsonb) returns text language sql stable as $$
    select concat_ws(' and ', 'true',
        case when filter ?| '{product,lot,from,to}' or exists (select from jsonb_object_keys(filter) key where key like 'field.%') then
            $c$ m.lot_id = any(array(select distinct lot_id from match_batches($1)))
                and m.batch_id in (select id from match_batches($1)) $c$ end,
        case when filter ? 'field.sequence' then
            $c$ module_has_sequence(m, $1->>'field.sequence') $c$ end,
        case when filter ? 'serial' then
            $c$ m.id = (select code_target($1->>'serial', 'module')) $c$ end,
        case when filter ? 'container' then
            $c$ m.id = any(array(select modules_of((code_find($1->>'container')).kind,
                                                   code_target($1->>'container', 'box', 'pallet')))) $c$ end,
        case when filter ? 'shipment' then
            $c$ m.id in (select modules_of('shipment', code_target($1->>'shipment', 'shipment'))) $c$ end,
        case when filter ? 'hold' then
            $c$ m.id in (select hold_modules((hold_find($1->>'hold')).id)) $c$ end,
        case when filter ? 'held' then
            $c$ (m.holds is not null) = ($1->'held')::boolean $c$ end,
        case when filter ? 'place' then
            $c$ case when module_place(m, null) <> 'in_box' then module_place(m, null)
                     else module_place(m, (select pallet_id from container where id = m.box_id)) end = $1->>'place' $c$ end,
        match_component_condition(filter))
$$;

-- The filters, with {limit, after}.
create function module_list(args jsonb) returns jsonb language plpgsql stable as $$
declare
    size integer := (args->'limit')::integer;
    start bigint := case when args ? 'after' then code_target(args->>'after', 'module') else 0 end;
    total bigint;
    ids bigint[];
begin
    execute format('with hit as (select m.id from module m where %s)
                    select (select count(*) from hit), array(select id from hit where id > $2 order by id limit $3)',
                   match_condition(args))
        into total, ids using args, start, size + 1;
    return jsonb_build_object('total', total)
        || page((select jsonb_agg(module_json(m) order by id) from module m where id = any(ids)), size, 'serial');
end $$;
