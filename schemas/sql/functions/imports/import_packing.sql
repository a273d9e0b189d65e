-- What container_open would be given for a container that the file names and that is not on record.
create function import_container_wanted(kind text, code text, product text, options jsonb) returns jsonb
language sql stable as $$
    select jsonb_strip_nulls(jsonb_build_object('kind', kind, 'id', code, 'product', product,
        'capacity', coalesce(options->(kind || '_capacity'), product_definition(product)->'packing'
                             ->case kind when 'box' then 'modules_per_box' else 'boxes_per_pallet' end)))
$$;

-- Locks the container of that code, or opens one. Gives it, or else an objection.
create function import_container(of_kind text, typed text, product text, options jsonb, out c container, out objection jsonb)
language plpgsql as $$
declare
    hit code := code_find(typed);
    wanted jsonb;
begin
    if hit.code is not null then
        objection := code_objection(typed, hit, of_kind);
        select * into c from container where id = hit.target and objection is null for no key update;
        return;
    end if;
    wanted := import_container_wanted(of_kind, typed, product, options);
    if length(typed) > 40 then
        objection := problem(422, 'invalid_cell', format('The id of a %s may have 40 characters.', of_kind));
    elsif not wanted ? 'capacity' then
        objection := problem(422, 'capacity_unknown',
            format('Product %s does not say how much a %s holds. Set it in the product, or set --%2$s-capacity.', product, of_kind));
    else
        perform container_open(wanted);
        select * into c from container where code = typed;
    end if;
end $$;

create function import_module_into_box(item jsonb, options jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(item->>'serial');
    product text;
    target record;
    outcome jsonb;
begin
    if hit.kind is distinct from 'module' then
        return code_objection(item->>'serial', hit, 'module');
    end if;
    select module_product(m, l) into product from module m join lot l on l.id = m.lot_id where m.id = hit.target;
    target := import_container('box', item->>'box', product, options);
    if target.objection is not null then
        return target.objection;
    elsif (select box_id from module where id = hit.target) = (target.c).id then
        return '"unchanged"';
    end if;
    outcome := pack_item(target.c, hit.target, '{}');
    return case when outcome ? 'status' then outcome else '"added"' end;
end $$;

create function import_close_short(typed text, options jsonb) returns void language plpgsql as $$
begin
    perform container_close(jsonb_build_object('id', code, 'reason', options->'close'))
    from container where id = (code_find(typed)).target and (code_find(typed)).kind = kind and options ? 'close' and not closed and count > 0 and shipment_id is null;
end $$;

-- A box counts as a row only when it is `listed` without a serial.
create function import_box_onto_pallet(item jsonb, options jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(item->>'box');
    -- A box whose own rows were refused has been reported.
    forgiving boolean := (options->'after_errors')::boolean and not (item->'listed')::boolean;
    box container;
    target record;
    outcome jsonb;
begin
    if hit.kind is distinct from 'box' then
        return case when not forgiving then code_objection(item->>'box', hit, 'box') end;
    elsif not item ? 'pallet' then
        perform import_close_short(hit.code, options);
        return null;
    end if;
    select * into box from container where id = hit.target;
    target := import_container('pallet', item->>'pallet', box.product, options);
    if target.objection is not null then
        return target.objection;
    elsif (select pallet_id from container where id = box.id) = (target.c).id then
        return case when (item->'listed')::boolean then '"unchanged"'::jsonb end;
    end if;
    perform import_close_short(hit.code, options);
    outcome := pack_item(target.c, box.id, '{}');
    return case when outcome->>'code' = 'box_open' then
                    case when not forgiving then
                        outcome || jsonb_build_object('detail', outcome->>'detail' || ' To close it short, set --close with a reason.') end
                when outcome ? 'status' then outcome
                when (item->'listed')::boolean then '"added"' end;
end $$;

-- These three take {rows, options}.
create function import_modules_into_boxes(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', array(
        select import_module_into_box(item, args->'options') from jsonb_array_elements(args->'rows') item))
$$;

create function import_boxes_onto_pallets(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', array(
        select import_box_onto_pallet(item, args->'options') from jsonb_array_elements(args->'rows') item))
$$;

create function import_pallets_close(args jsonb) returns jsonb language sql as $$
    select import_close_short(item->>'pallet', args->'options') from jsonb_array_elements(args->'rows') item;
    select '{}'::jsonb;
$$;
