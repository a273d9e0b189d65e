-- Packing at a bench. The `args` of a packing are {id, code, station, at}.

-- Finds the container and the item, or gives an objection.
create function packing_find(inout p packing, out kind text, out objection jsonb) language plpgsql stable as $$
declare
    hit code := code_find(p.args->>'id');
begin
    kind := hit.kind;
    p.container_id := hit.target;
    objection := code_objection(p.args->>'id', hit, 'box', 'pallet');
    if objection is null then
        hit := code_find(p.args->>'code');
        p.item_id := hit.target;
        objection := code_objection(p.args->>'code', hit, case kind when 'box' then 'module' else 'box' end);
    end if;
    if objection is null and p.args ? 'at' then
        select packing_time_objection(c, p.item_id, (p.args->>'at')::timestamptz) into objection from container c where id = p.container_id;
    end if;
end $$;

-- Locks what can share a commit without waiting: one packing for each box, so that its answer tells of it alone. A label
-- that goes out of date may have to wait for its job.
create function packings_lock_free(packings packing[]) returns packing[] language plpgsql as $$
begin
    packings := array(
        select p from (select distinct on (container_id) * from unnest(packings) order by container_id, place) firsts,
                      lateral (select row(firsts.*)::packing as p) whole,
                      lateral (select from container where id = container_id for no key update skip locked) box,
                      lateral (select from module where id = item_id for no key update skip locked) boxed);
    return array(select p from unnest(packings) p
                 where container_id <> all(array(select containers_labelled('box', array(select container_id from unnest(packings))))));
end $$;

create function packing_answer(of_kind text, p packing) returns jsonb language plpgsql stable as $$
declare
    item text;
    warnings text[];
begin
    if of_kind = 'pallet' then
        select code into item from container where id = p.item_id;
    else
        select serials[1], former_serial_warning(m, p.args->>'code') into item, warnings from module m where id = p.item_id;
    end if;
    if p.args ? 'at' then
        warnings := warnings || packing_time_warnings(array[p.container_id, case of_kind when 'pallet' then p.item_id end],
                                                      case of_kind when 'box' then p.item_id end, (p.args->>'at')::timestamptz);
    end if;
    return container_answer(p.container_id) || (jsonb_build_object('item', item) || warnings_json(warnings));
end $$;

-- Applies one packing that is to wait, or else those that need not. The others get no reply.
create function packings_reply(packings packing[], wait boolean) returns reply[] language plpgsql as $$
declare
    p packing;
    sought record;
    of_kind text := 'box';
    ready packing[] := '{}';
    v packing_verdict;
    refused integer[] := '{}';
    replies reply[] := '{}';
begin
    foreach p in array packings loop
        sought := packing_find(p);
        if sought.objection is not null then
            replies := replies || problem_reply(p.place, sought.objection);
        elsif wait or sought.kind = 'box' then
            of_kind := sought.kind;
            ready := ready || sought.p;
        end if;
    end loop;
    if ready = '{}' then
        return replies;
    elsif wait then
        perform packings_lock(of_kind, array[ready[1].container_id], array[ready[1].item_id]);
    else
        ready := packings_lock_free(ready);
    end if;
    foreach v in array packings_apply(of_kind, ready) loop
        refused := refused || (v.p).place;
        replies := replies || problem_reply((v.p).place, v.objection);
    end loop;
    foreach p in array ready loop
        continue when p.place = any(refused);
        replies := replies || row(p.place, 200, packing_answer(of_kind, p))::reply;
    end loop;
    return replies;
end $$;

-- {kind, product, capacity, station, code, at}: opens a container, with `code` as its first item if that is given.
create function container_start(args jsonb) returns jsonb language plpgsql as $$
declare
    at timestamptz := (args->>'at')::timestamptz;
    item_id bigint;
    opened jsonb;
    r reply;
begin
    if not args ? 'code' then
        -- With no item, there is no lot whose age would show up a clock that was never set.
        perform refuse(422, 'time_too_early', format('%s lies too far in the past. Check the date and the station''s clock.', at))
        where at < '2001-01-01';
        return container_open(args);
    end if;
    -- First, so that a mistyped code does not use up a container's number.
    item_id := code_target(args->>'code', case args->>'kind' when 'box' then 'module' else 'box' end);
    opened := container_open(args);
    r := (packings_reply(array[packing_new(1, current_actor(), args || jsonb_build_object('id', opened->'id'))], true))[1];
    if r.outcome->>'code' = 'wrong_product' then
        -- The refusal takes the container back, so it must not name it.
        perform refuse(409, 'wrong_product', format('%s is of %s, but %s was chosen for packing.', item, product, args->>'product'))
        from (select m.serials[1], module_product(m, l) from module m join lot l on l.id = m.lot_id where args->>'kind' = 'box' and m.id = item_id
              union all select code, product from container where args->>'kind' = 'pallet' and id = item_id) given(item, product);
    end if;
    perform refuse(r.outcome) where r.status >= 400;
    return r.outcome;
end $$;
