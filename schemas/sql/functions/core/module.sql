-- Why a module may not take part in `action` (step or pack), as a problem; null when it may.
create function module_objection(m module, l lot, action text) returns jsonb language plpgsql stable as $$
begin
    if action <> 'step' and m.steps_passed < cardinality(l.route) then
        return problem(409, 'route_incomplete',
            format('%s has not passed its route: %s is due.', m.serials[1], l.route[m.steps_passed + 1]),
            jsonb_build_object('serial', m.serials[1], 'due', l.route[m.steps_passed + 1]));
    end if;
    return null;
end $$;

-- Where a module is now, in words.
create function module_whereabouts(m module) returns text language sql stable as $$
    select coalesce(
        (select 'in box ' || box.code || coalesce(' on pallet ' || pallet.code, '')
         from container box left join container pallet on pallet.id = box.pallet_id where box.id = m.box_id),
        (select 'on the line, due at ' || route[m.steps_passed + 1] from lot where id = m.lot_id),
        'ready to pack')
$$;

create function module_json(m module) returns jsonb language plpgsql stable as $$
begin
    return (
        select jsonb_build_object(
            'serial', m.serials[1], 'serials', m.serials, 'product', l.product, 'lot', l.code, 'date', b.made_on,
            'steps_passed', m.steps_passed, 'due', l.route[m.steps_passed + 1],
            'box', box.code, 'pallet', pallet.code, 'shipment', null, 'held', false,
            'where', module_whereabouts(m))
        from lot l
        join batch b on b.id = m.batch_id
        left join container box on box.id = m.box_id
        left join container pallet on pallet.id = box.pallet_id
        where l.id = m.lot_id);
end $$;

-- The ids of the modules that a module, box, pallet or lot stands for.
create function modules_of(of_kind text, target bigint) returns setof bigint language plpgsql stable as $$
begin
    case of_kind
    when 'module' then return next target;
    when 'lot' then return query select id from module where lot_id = target;
    when 'box' then return query select id from module where box_id = target;
    when 'pallet' then
        return query select m.id from container box join module m on m.box_id = box.id where box.pallet_id = target;
    end case;
end $$;
