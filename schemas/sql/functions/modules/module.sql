-- The defect that it last failed with.
create function module_defect(m module) returns text language sql stable as $$
    select data->>'defect' from events_in_force() where module_id = m.id and data ? 'defect' order by id desc limit 1
$$;

create function module_product(m module, l lot) returns text language sql immutable as $$
    select coalesce(m.product, l.product)
$$;

-- Whether it came from a supplier.
create function module_is_received(m module) returns boolean language sql stable as $$
    select supplier is not null from lot where id = m.lot_id
$$;

-- Whether its registration was a mistake.
create function module_is_withdrawn(m module) returns boolean language sql stable as $$
    select m.void and exists (select from batch b join correction c using (event_id) where b.id = m.id >> 20)
$$;

-- For a module that was found by a serial from before it was relabelled.
create function former_serial_warning(m module, typed text) returns text[] language sql stable as $$
    select case when typed <> all(m.serials) then
        array[format('%s has been relabelled as %s. Put the new label on it.', typed, m.serials[1])] end
$$;

-- The shipment in which it is with a customer, by itself or inside another module.
create function module_shipment(m module) returns bigint language sql stable as $$
    select case when m.host_id is null then m.shipment_id else host_shipment(m.host_id) end
$$;

-- Where a module is now, as one word. `pallet_id` is that of its box.
create function module_place(m module, pallet_id bigint) returns text language sql immutable as $$
    select case when m.void then 'void' when m.scrapped then 'scrapped' when m.shipment_id is not null then 'shipped'
                when m.host_id is not null then 'fitted' when m.run_id is not null then 'in_test'
                when m.box_id is null then 'on_line' when pallet_id is null then 'in_box' else 'on_pallet' end
$$;

-- The same in words.
create function module_whereabouts(m module) returns text language plpgsql stable as $$
begin
    return case module_place(m, null)
        when 'void' then case when module_is_withdrawn(m) then 'void, because its registration was withdrawn' else 'void' end
        when 'scrapped' then 'scrapped'
        when 'shipped' then (select format('shipped to %s on %s, in %s', customer, shipped_at::date, code)
                             from shipment where id = m.shipment_id)
        when 'fitted' then (
            select concat('fitted in ', host.serials[1], case when outermost.id <> host.id then ', inside ' || outermost.serials[1] end,
                          case when outermost.shipment_id is not null then ', which was ' || module_whereabouts(outermost)
                               when outermost.id is not null then ', which is ' || module_whereabouts(outermost) end)
            from module host, host_outermost(host.id) outermost where host.id = m.host_id)
        when 'in_test' then (select concat('under test in run ', code, ', in ' || chamber) from run where id = m.run_id)
        when 'in_box' then (select 'in box ' || box.code || coalesce(' on pallet ' || pallet.code, '')
                            from container box left join container pallet on pallet.id = box.pallet_id where box.id = m.box_id)
        else coalesce(case when m.failed then 'on the line, waiting for repair' end,
                      (select 'on the line, due at ' || module_due(m, lot) from lot where id = m.lot_id),
                      case when m.holds is not null then 'on the line, waiting for release' end,
                      (select 'received from ' || supplier || ', and in no box' from lot where id = m.lot_id), 'ready to pack') end;
end $$;

create function module_json(m module) returns jsonb language plpgsql stable as $$
begin
    return (
        select jsonb_build_object(
            'serial', m.serials[1], 'serials', m.serials, 'product', module_product(m, l), 'lot', l.code, 'date', b.made_on,
            'steps_passed', m.steps_passed, 'due', module_due(m, l), 'grade', m.grade,
            'box', box.code, 'pallet', pallet.code, 'shipment', s.code, 'customer', s.customer, 'shipped_at', s.shipped_at,
            'held', m.holds is not null, 'failed', m.failed, 'defect', case when m.failed then module_defect(m) end,
            'sample', m.sample, 'run', (select code from run where id = m.run_id),
            'fitted_in', (select serials[1] from module where id = m.host_id),
            'place', module_place(m, box.pallet_id), 'where', module_whereabouts(m))
        from lot l
        join batch b on b.id = m.batch_id
        left join container box on box.id = m.box_id
        left join container pallet on pallet.id = box.pallet_id
        left join shipment s on s.id = module_shipment(m)
        where l.id = m.lot_id);
end $$;

-- The ids of the modules that a module, box, pallet, lot or shipment stands for.
create function modules_of(of_kind text, target bigint) returns setof bigint language plpgsql stable as $$
begin
    case of_kind
    when 'module' then return next target;
    when 'lot' then return query select id from module where lot_id = target;
    when 'box' then return query select id from module where box_id = target;
    when 'shipment' then return query select module_id from shipment_item where shipment_id = target;
    when 'pallet' then
        -- Not a join, which would read every packed module while the statistics know of few.
        return query select id from module where box_id = any(array(select id from container where pallet_id = target));
    end case;
end $$;

-- {codes}: those that are on record, with what and where each is.
create function codes_taken(args jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_object_agg(c.code,
        case when c.kind = 'module'
             then (select format('a module of %s in lot %s, %s', module_product(m, l), l.code, module_whereabouts(m))
                   from module m join lot l on l.id = m.lot_id where m.id = c.target)
             else 'a ' || c.kind end), '{}')
    from code c where c.code = any(text_array(args->'codes'))
$$;

-- {codes}: the same for serials that are about to be registered. Those of a withdrawn registration are free again.
create function codes_claim(args jsonb) returns jsonb language sql as $$
    delete from code c using module m
    where c.code = any(text_array(args->'codes')) and c.kind = 'module' and m.id = c.target and m.void and module_is_withdrawn(m);
    select codes_taken(args);
$$;
