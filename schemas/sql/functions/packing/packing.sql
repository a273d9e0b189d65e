-- Appends the event of one item going into or out of a container.
create function packing_event(c container, kind text, item_id bigint, item_code text, args jsonb) returns bigint
language plpgsql as $$
declare
    added bigint := event_append(kind,
        format(case kind when 'packed' then 'Packed %s into %s %s' else 'Unpacked %s from %s %s' end,
               case c.kind when 'box' then item_code else 'box ' || item_code end, c.kind, c.code)
            || coalesce(': ' || (args->>'reason'), ''),
        jsonb_strip_nulls(jsonb_build_object('container', c.code, 'container_kind', c.kind, 'item', item_code,
                                             'reason', args->'reason', 'supplier', args->'supplier')),
        case c.kind when 'box' then item_id end, args->>'station', (args->>'at')::timestamptz);
begin
    perform event_link(added, c.kind, c.id);
    if c.kind = 'pallet' then
        perform event_link(added, 'box', item_id);
        perform event_link_modules(added, array(select modules_of('box', item_id)));
    end if;
    perform print_on_change(c, args->>'station');
    return added;
end $$;

create function packing_objection(c container, item text, product text, packed_in bigint) returns jsonb
language plpgsql stable as $$
begin
    if c.shipment_id is not null then
        return shipped_objection(initcap(c.kind) || ' ' || c.code, c.shipment_id);
    elsif packed_in is not null then
        return (select problem(409, 'already_packed', format('%s is already in %s %s.', item, kind, code), jsonb_build_object('container', code))
                from container where id = packed_in);
    elsif c.closed then
        return problem(409, 'container_closed', format('%s %s is closed, with %s of %s.', initcap(c.kind), c.code, c.count, c.capacity));
    elsif product <> c.product then
        return problem(409, 'wrong_product', format('%s is of %s, and %s %s is for %s.', item, product, c.kind, c.code, c.product));
    end if;
    return container_held_objection(c);
end $$;

-- A module's grade, lot or revision, in words. The revision is that of each serial that has one, or else the product's.
create function module_trait(m module, l lot, trait text) returns text language plpgsql stable as $$
begin
    return coalesce(case trait when 'grade' then grade_key(m.grade) when 'lot' then l.code else coalesce(
        (select nullif(array_to_string(text_array(jsonb_path_query_array(markings, '$[*].fields.revision')), '/'), '') from batch where id = m.batch_id),
        module_definition(m, l)->>'revision') end, 'none');
end $$;

-- Why a module may not join those in a box, if its product wants them alike; null when it may.
create function mixing_objection(box container, m module, l lot) returns jsonb language plpgsql stable as $$
declare
    traits jsonb := product_definition(box.product)->'packing'->'same';
begin
    if traits is null then
        return null;
    end if;
    return (select problem(409, 'mixed_box', format('%s has the %s %s, and box %s holds the %2$s %5$s. Pack it into another box.',
                                                    m.serials[1], trait, own, box.code, theirs), jsonb_build_object('same', trait))
            from module other join lot on lot.id = other.lot_id, jsonb_array_elements_text(traits) trait,
                 module_trait(m, l, trait) own, module_trait(other, lot, trait) theirs
            where other.id = (select min(id) from module where box_id = box.id) and own <> theirs limit 1);
end $$;

create function pack_module(box container, wanted bigint, args jsonb) returns jsonb language plpgsql as $$
declare
    m module;
    l lot;
    objection jsonb;
    added bigint;
begin
    select * into m from module where id = wanted for no key update;
    select * into l from lot where id = m.lot_id;
    objection := coalesce(state_objection(m, 'shipped'), packing_objection(box, m.serials[1], module_product(m, l), m.box_id),
                          module_objection(m, l, 'pack'), case when box.count > 0 then mixing_objection(box, m, l) end);
    if objection is not null then
        return objection;
    end if;
    added := packing_event(box, 'packed', m.id, m.serials[1], args);
    update module set box_id = box.id, packed_event = added where id = m.id;
    return jsonb_build_object('item', m.serials[1]) || warnings_json(former_serial_warning(m, args->>'code'));
end $$;

create function pack_box(pallet container, wanted bigint, args jsonb) returns jsonb language plpgsql as $$
declare
    box container;
    modules bigint[];
    objection jsonb;
    added bigint;
begin
    select * into box from container where id = wanted for no key update;
    -- A statement of its own: the checks see only what was committed when theirs began.
    modules := containers_lock_all(array[box.id]);
    objection := coalesce(
        shipped_objection('Box ' || box.code, box.shipment_id),
        packing_objection(pallet, 'Box ' || box.code, box.product, box.pallet_id),
        case when not box.closed then problem(409, 'box_open',
                 format('Box %s is still open, with %s of %s. Fill or close it first.', box.code, box.count, box.capacity))
             when box.count = 0 then problem(409, 'container_empty', format('Box %s is empty.', box.code)) end,
        label_check_objection(box), contents_objection(modules, 'pack'));
    if objection is not null then
        return objection;
    end if;
    added := packing_event(pallet, 'packed', box.id, box.code, args);
    update container set pallet_id = pallet.id, packed_event = added where id = box.id;
    return jsonb_build_object('item', box.code);
end $$;

-- Packs into a locked container, which the last item closes. Gives {item}, or a problem. It raises nothing,
-- so that the rows of an import need no savepoint each.
create function pack_item(c container, item_id bigint, args jsonb) returns jsonb language plpgsql as $$
declare
    outcome jsonb := case c.kind when 'box' then pack_module(c, item_id, args) else pack_box(c, item_id, args) end;
begin
    if not outcome ? 'status' and c.count + 1 = c.capacity then
        perform container_seal(c, args);
    end if;
    return outcome;
end $$;

-- Why a module or a box cannot have been packed at this time; null when it can.
create function packing_time_objection(c container, item_id bigint, at timestamptz) returns jsonb language sql stable as $$
    select coalesce(time_objection(at), (
        select made_objection(b, at) from module m join batch b on b.id = m.batch_id
        where m.id = case c.kind when 'box' then item_id else (select min(id) from module where box_id = item_id) end), case
        when at < c.opened_at then problem(422, 'time_out_of_order', format('%s %s was opened at %s. Give a later time.', initcap(c.kind), c.code, c.opened_at)) end)
$$;

-- {id, code, station, at}. A box takes modules and a pallet takes boxes, so nothing can end up inside itself.
create function container_pack(args jsonb) returns jsonb language plpgsql as $$
declare
    c container := container_lock(args->>'id');
    item_id bigint := code_target(args->>'code', container_item_kind(c));
    outcome jsonb;
begin
    if args ? 'at' then
        perform refuse(packing_time_objection(c, item_id, (args->>'at')::timestamptz));
    end if;
    outcome := pack_item(c, item_id, args);
    if outcome ? 'status' then
        perform refuse(outcome);
    end if;
    return container_answer(c.id) || outcome;
end $$;

-- {kind, product, capacity, station, code, at}: opens a container, with `code` as its first item if that is given.
create function container_start(args jsonb) returns jsonb language plpgsql as $$
declare
    opened jsonb;
begin
    if not args ? 'code' then
        return container_open(args);
    end if;
    -- First, so that a mistyped code does not use up a container's number.
    perform code_target(args->>'code', case args->>'kind' when 'box' then 'module' else 'box' end);
    opened := container_open(args);
    return container_pack(args || jsonb_build_object('id', opened->'id'));
end $$;

create function unpack_item(c container, typed text, args jsonb) returns void language plpgsql as $$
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
    perform packing_event(c, 'unpacked', item_id, item, args);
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
