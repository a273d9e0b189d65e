-- Rows are locked from the outside in: pallet, then box, then modules in the order of their ids.

create function container_lock(typed text) returns container language plpgsql as $$
declare
    wanted bigint := code_target(typed, 'box', 'pallet');
    c container;
begin
    select * into c from container where id = wanted for no key update;
    if c.shipment_id is not null then
        perform refuse(shipped_objection(initcap(c.kind) || ' ' || c.code, c.shipment_id));
    end if;
    return c;
end $$;

create function container_item_kind(c container) returns text language sql immutable as $$
    select case c.kind when 'box' then 'module' else 'box' end
$$;

create function container_json(c container) returns jsonb language plpgsql stable as $$
declare
    pallet text;
    shipped_in text;
begin
    if coalesce(c.pallet_id, c.shipment_id) is not null then
        pallet := (select code from container where id = c.pallet_id);
        shipped_in := (select code from shipment where id = c.shipment_id);
    end if;
    return jsonb_build_object('id', c.code, 'kind', c.kind, 'product', c.product, 'count', c.count,
        'capacity', c.capacity, 'closed', c.closed, 'station', c.station, 'opened_at', c.opened_at,
        'closed_at', c.closed_at, 'sscc', c.sscc, 'supplier', c.supplier, 'supplier_id', c.supplier_id,
        'pallet', pallet, 'shipment', shipped_in, 'held', container_first_held(c) is not null);
end $$;

-- The codes of what it holds, in the order of packing.
create function container_items(c container) returns text[] language plpgsql stable as $$
begin
    if c.kind = 'box' then
        return array(select serials[1] from module where box_id = c.id order by packed_event);
    end if;
    return array(select code from container where pallet_id = c.id order by packed_event);
end $$;

create function container_answer(wanted bigint) returns jsonb language plpgsql stable as $$
declare
    c container;
begin
    select * into c from container where id = wanted;
    return container_json(c) || jsonb_build_object('contents', container_items(c), 'print_job', print_job_of(c));
end $$;

-- How many items a product's box or pallet holds; null when it does not say.
create function container_usual_capacity(product text, kind text) returns integer language sql stable as $$
    select (product_definition(product)->'packing'->case kind when 'box' then 'modules_per_box' else 'boxes_per_pallet' end)::integer
$$;

-- {kind, product, capacity, station, at}, and from a receipt the container's own `id`, `supplier` and `supplier_id`.
create function container_open(args jsonb) returns jsonb language plpgsql as $$
declare
    usual integer := container_usual_capacity(args->>'product', args->>'kind');
    code text;
    opened bigint;
begin
    if usual is null and not args ? 'capacity' then
        perform refuse(422, 'capacity_unknown', format(
            'Product %s has no packing.%s. Set it in the product, or give a capacity when opening the %s.',
            args->>'product', case args->>'kind' when 'box' then 'modules_per_box' else 'boxes_per_pallet' end, args->>'kind'));
    end if;
    if args ? 'at' then
        perform refuse(time_objection((args->>'at')::timestamptz));
    end if;
    code := case when args ? 'id' then args->>'id'
                 when args->>'kind' = 'box' then site_code_mint('BX', 'box_number') else site_code_mint('PL', 'pallet_number') end;
    usual := coalesce((args->'capacity')::integer, usual);
    opened := (containers_open(array[code], array[args->>'product'], array[usual], args))[1];
    return container_answer(opened);
end $$;

-- Opens a locked container again.
create function container_unseal(c container, args jsonb) returns void language plpgsql as $$
begin
    if c.pallet_id is not null then
        perform refuse(409, 'box_on_pallet', format('Box %s is on pallet %s. Take it off the pallet first.', c.code, code),
                       jsonb_build_object('pallet', code))
        from container where id = c.pallet_id;
    end if;
    update container set closed = false, closed_at = null where id = c.id;
    delete from label_due where container_id = c.id;
    perform container_event(c, 'reopened', format('Reopened %s %s', c.kind, c.code), args);
end $$;

-- {id, reason, station, at}: closes a part-filled container.
create function container_close(args jsonb) returns jsonb language plpgsql as $$
declare
    c container := container_lock(args->>'id');
    at timestamptz := (args->>'at')::timestamptz;
    warnings text[];
begin
    if c.closed then
        perform refuse(409, 'container_closed', format('%s %s is already closed.', initcap(c.kind), c.code));
    elsif c.count = 0 then
        perform refuse(409, 'container_empty', format('%s %s is empty, so it cannot be closed.', initcap(c.kind), c.code));
    end if;
    if at is not null then
        perform refuse(packing_time_objection(c, null, at));
        warnings := packing_time_warnings(array[c.id], null, at);
    end if;
    perform container_seal(c, args);
    return container_answer(c.id) || warnings_json(warnings);
end $$;

-- {id, reason, station}: lets a container that was closed short take more.
create function container_reopen(args jsonb) returns jsonb language plpgsql as $$
declare
    c container := container_lock(args->>'id');
begin
    if not c.closed then
        perform refuse(409, 'container_open', format('%s %s is already open.', initcap(c.kind), c.code));
    elsif c.count = c.capacity then
        perform refuse(409, 'container_full', format('%s %s is full. Unpacking an item opens it.', initcap(c.kind), c.code));
    end if;
    perform container_unseal(c, args);
    return container_answer(c.id);
end $$;

create function container_get(args jsonb) returns jsonb language sql stable as $$
    select container_answer(code_target(args->>'id', 'box', 'pallet'))
$$;

-- A supplier's box that has been emptied is gone.
create function container_is_loose(c container) returns boolean language sql immutable as $$
    select c.pallet_id is null and c.shipment_id is null and (c.supplier is null or c.count > 0)
$$;

-- {kind, product, station, closed, loose, limit, after}: newest first.
create function container_list(args jsonb) returns jsonb language sql stable as $$
    select page(jsonb_agg(container_json(c) order by id desc), (args->'limit')::integer, 'id') || warnings_json(listed_product_warnings(args))
    from container c where id = any(array(
        select id from container
        where (not args ? 'kind' or kind = args->>'kind')
          and (not args ? 'product' or product = args->>'product')
          and (not args ? 'station' or station_is(station, args->>'station'))
          and (not args ? 'closed' or closed = (args->'closed')::boolean)
          and (not args ? 'loose' or container_is_loose(container) = (args->'loose')::boolean)
          and (not args ? 'after' or id < (select code_target(args->>'after', 'box', 'pallet')))
        order by id desc limit (args->'limit')::integer + 1))
$$;

-- Locks containers, then the boxes on them, then their modules. Gives the ids of the modules.
create function containers_lock_all(containers bigint[]) returns bigint[] language plpgsql as $$
begin
    perform from container where id = any(containers) order by kind desc, id for no key update;
    containers := containers || array(select id from container where pallet_id = any(containers) order by id for no key update);
    return array(select id from module where box_id = any(containers) order by id for no key update);
end $$;
