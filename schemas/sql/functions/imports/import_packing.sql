-- A packing list. Its containers are opened, filled and closed in sets.

create function import_container_objection(of_kind text, typed text, product text, capacity integer) returns jsonb language sql stable as $$
    select case when length(typed) > 40 then problem(422, 'invalid_cell', format('The id of a %s may have 40 characters.', of_kind))
                when capacity is null then problem(422, 'capacity_unknown', format(
                    'Product %s does not say how much a %s holds. Set it in the product, or set --%2$s-capacity.', product, of_kind)) end
$$;

-- The container of each item, or why it has none. One that is not on record is opened for the product of its first item.
-- A null item gets neither.
create function import_containers(of_kind text, names text[], items bigint[], options jsonb, out containers bigint[], out objections jsonb[])
language plpgsql as $$
declare
    typed text;
    hit code;
    key text;
    target bigint;
    objection jsonb;
    product text;
    last_product text;
    capacity integer;
    keys text[] := '{}';
    codes text[];
    products text[];
    capacities integer[];
    opened bigint[];
begin
    containers := array_fill(null::bigint, array[cardinality(items)]);
    objections := array_fill(null::jsonb, array[cardinality(items)]);
    for place in 1..cardinality(items) loop
        continue when items[place] is null or names[place] is null;
        if names[place] is distinct from typed or objection is not null then
            typed := names[place];
            hit := code_find(typed);
            key := case when hit.code is null then spelling_key(typed) end;
            -- Until they are opened, new containers go by their places among the new, below zero.
            target := coalesce(hit.target, -array_position(keys, key), -array_position(keys, sscc_without_ai(typed)));
            objection := case when hit.code is not null then code_objection(typed, hit, of_kind) end;
        end if;
        if target is null then
            if of_kind = 'box' then
                select module_product(m, l) into product from module m, lateral (select l from lot l where id = m.lot_id offset 0) own where id = items[place];
            else
                select c.product into product from container c where id = items[place];
            end if;
            if product is distinct from last_product then
                capacity := coalesce((options->(of_kind || '_capacity'))::integer, container_usual_capacity(product, of_kind));
                last_product := product;
            end if;
            objection := import_container_objection(of_kind, typed, product, capacity);
            if objection is null then
                keys := keys || key;
                codes := codes || typed;
                products := products || product;
                capacities := capacities || capacity;
                target := -cardinality(keys);
            end if;
        end if;
        if objection is null then
            containers[place] := target;
        else
            objections[place] := objection;
        end if;
    end loop;
    if codes is not null then
        opened := containers_open(codes, products, capacities, jsonb_build_object('kind', of_kind));
        containers := array(select case when id < 0 then opened[-id] else id end from unnest(containers) id);
    end if;
end $$;

create function import_close_short(containers bigint[], reason jsonb) returns void language plpgsql as $$
begin
    perform container_close(jsonb_build_object('id', code, 'reason', reason))
    from container where id = any(containers) and not closed and count > 0 and shipment_id is null order by id;
end $$;

-- Packs the item that each row names in its member `item_member` into the container in its member `of_kind`. Gives an outcome for
-- each row, or null for one that names no container.
create function import_pack(of_kind text, item_member text, args jsonb) returns jsonb[]
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    item_kind text := case of_kind when 'box' then 'module' else 'box' end;
    importer text := current_actor();
    items bigint[];
    names text[];
    outcomes jsonb[];
    wanted record;
    v packing_verdict;
begin
    if args->'rows' = '[]' then
        return '{}';
    end if;
    select array_agg(case when (hit).kind = item_kind then (hit).target end), array_agg(item->>of_kind),
           array_agg(case when (hit).kind is distinct from item_kind then code_objection(item->>item_member, hit, item_kind) end)
    into items, names, outcomes
    from jsonb_array_elements(args->'rows') item,
         lateral (select coalesce((select c from code c where code = item->>item_member), code_find(item->>item_member)) as hit offset 0) found;
    wanted := import_containers(of_kind, names, items, args->'options');
    perform packings_lock(of_kind, wanted.containers, items);
    if of_kind = 'pallet' and args->'options' ? 'close' then
        perform import_close_short(array(select id from unnest(items, wanted.objections) listed(id, objection) where objection is null),
                                   args->'options'->'close');
    end if;
    outcomes := array(select coalesce(outcome, objection, case when id is not null then '"added"'::jsonb end)
                      from unnest(outcomes, wanted.objections, wanted.containers) listed(outcome, objection, id));
    foreach v in array packings_apply(of_kind, array(
        select packing_new(place, importer, '{}', container_id, item_id)
        from unnest(wanted.containers, items) with ordinality listed(container_id, item_id, place) where container_id is not null))
    loop
        outcomes[(v.p).place] := case (v.p).container_id
            when case of_kind when 'box' then (select box_id from module where id = (v.p).item_id)
                              else (select pallet_id from container where id = (v.p).item_id) end then '"unchanged"' else v.objection end;
    end loop;
    return outcomes;
end $$;

-- A box counts as a row only when it is `listed` without a serial. One whose own rows were refused has been reported.
create function import_box_outcome(item jsonb, outcome jsonb, options jsonb) returns jsonb language sql stable as $$
    select case when not outcome ? 'status' then case when item->'listed' = 'true' then outcome end
                when options->'after_errors' = 'true' and item->'listed' = 'false'
                     and (outcome->>'code' = 'box_open' or (code_find(item->>'box')).kind is distinct from 'box') then null
                when outcome->>'code' = 'box_open' then
                    outcome || jsonb_build_object('detail', outcome->>'detail' || ' To close it short, set --close with a reason.')
                else outcome end
$$;

-- These three take {rows, options}.
create function import_modules_into_boxes(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', import_pack('box', 'serial', args))
$$;

create function import_boxes_onto_pallets(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', array(
        select import_box_outcome(item, outcome, args->'options')
        from rows from (jsonb_array_elements(args->'rows'), unnest(import_pack('pallet', 'box', args))) packed(item, outcome)))
$$;

create function import_pallets_close(args jsonb) returns jsonb language sql as $$
    select import_close_short(array(select target from (select distinct item->>'pallet' from jsonb_array_elements(args->'rows') item) named(typed),
                                                        code_find(typed) where kind = 'pallet'), args->'options'->'close');
    select '{}'::jsonb;
$$;
