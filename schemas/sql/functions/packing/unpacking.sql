create function unpack_item(c container, typed text, args jsonb) returns void
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    item_id bigint := code_target(typed, container_item_kind(c));
    item text;
begin
    if c.kind = 'box' then
        update module set box_id = null, packed_event = null where id = item_id and box_id = c.id
        returning serials[1] into item;
    else
        update container set pallet_id = null, packed_event = null where id = item_id and pallet_id = c.id
        returning code into item;
    end if;
    if not found then
        perform refuse(409, 'not_in_container', format('%s is not in %s %s.', typed, c.kind, c.code));
    end if;
    perform packing_events(c.kind, 'unpacked', array[row(1, current_actor(), args, c.id, c.code, item_id, item)::packing]);
end $$;

-- {id, code or all, reason, station}. It opens a closed container.
create function container_unpack(args jsonb) returns jsonb language plpgsql as $$
declare
    c container := container_lock(args->>'id');
    everything boolean := coalesce((args->'all')::boolean, false);
    item text;
begin
    if everything = args ? 'code' then
        perform refuse(422, 'invalid_request', 'Give either the code of one item, or all.');
    elsif c.count = 0 then
        perform refuse(409, 'container_empty', format('%s %s is empty.', initcap(c.kind), c.code));
    end if;
    if c.closed then
        perform container_unseal(c, args);
    end if;
    foreach item in array case when everything then container_items(c) else array[args->>'code'] end loop
        perform unpack_item(c, item, args);
    end loop;
    return container_answer(c.id);
end $$;

-- Takes a locked module out of its box, which stays closed. A box that this empties leaves its pallet.
create function unpack_for_fitting(m module, host module, at_station text) returns void language plpgsql as $$
declare
    box container;
begin
    select * into box from container where id = m.box_id for no key update;
    perform unpack_item(box, m.serials[1], jsonb_build_object('station', at_station, 'reason', 'fitted in ' || host.serials[1]));
    perform unpack_item(pallet, box.code, jsonb_build_object('station', at_station, 'reason', 'it is empty'))
    from container pallet where id = box.pallet_id and box.count = 1;
end $$;
