-- Recording and removing components outside a scan or a repair.

-- Locks the module or lot of a code, and gives it as components_fit takes it.
create function component_host_lock(hit code) returns module language plpgsql as $$
declare
    host module;
begin
    if hit.kind = 'module' then
        select * into host from module where id = hit.target for no key update;
    else
        select id into host.lot_id from lot where id = hit.target for no key update;
    end if;
    return host;
end $$;

-- For a whole lot, the label of one piece stands for the lot of that piece.
create function components_for_lot(given jsonb) returns jsonb language sql immutable as $$
    select jsonb_agg(case when item ?& '{raw,lot}' then item - 'serial' else item end) from jsonb_array_elements(given) item
$$;

-- `args` is {code, components, station, at}, and `hit` is what its code found. Gives a locked and checked fitting, or an
-- objection. What was built in can be recorded at any time, also after shipping.
create function components_judge(hit code, args jsonb, out f fitting, out objection jsonb) language plpgsql as $$
declare
    at timestamptz := args->>'at';
    parts jsonb;
    host module;
    l lot;
begin
    objection := coalesce(code_objection(args->>'code', hit, 'module', 'lot'), time_objection(at));
    if objection is not null then
        return;
    end if;
    parts := components_lock(case hit.kind when 'lot' then components_for_lot(args->'components') else args->'components' end, true);
    host := component_host_lock(hit);
    objection := coalesce(case when host.void then state_objection(host, 'scrapped') end, components_objection(host, parts, at));
    -- A wrong part in a module that is packed is in there all the same, and a recall must find it.
    if objection is null and host.box_id is null and parts @? '$[*] ? (exists(@.part_number) || exists(@.child_id))' then
        select * into l from lot where id = host.lot_id;
        objection := part_number_objection(l, parts);
    end if;
    f := row(host, parts, args, at, null, current_actor())::fitting;
end $$;

create function components_answer(hit code) returns jsonb language sql stable as $$
    select jsonb_build_object('code', code_shown(hit), 'components',
        case hit.kind when 'module' then module_genealogy(hit.target) else lot_genealogy(hit.target) end,
        'held', exists (select from module where id in (select modules_of(hit.kind, hit.target)) and holds is not null))
$$;

create function components_record(args jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(args->>'code');
    judged record := components_judge(hit, args);
    added integer;
begin
    perform refuse(judged.objection);
    added := components_fit_all(array[judged.f]);
    return jsonb_build_object('added', added) || components_answer(hit)
        || warnings_json(components_paperwork_warnings(null, (judged.f).parts));
end $$;

-- {code, part, lot or serial, position, reason}
create function components_remove(args jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(args->>'code');
    which text := coalesce(args->>'serial', args->>'lot');
    host module;
    removed integer;
begin
    perform refuse(code_objection(args->>'code', hit, 'module', 'lot'));
    host := component_host_lock(hit);
    perform refuse(state_objection(host, 'shipped'));
    removed := components_take_out(host, components_named(host, args->>'part', which, args->>'position'), args);
    if removed = 0 then
        perform refuse(component_not_fitted(code_shown(hit), args->>'part', which, args->>'position'));
    end if;
    perform components_settle(host, array[spelling_key(args->>'part')]);
    return jsonb_build_object('removed', removed) || components_answer(hit);
end $$;
