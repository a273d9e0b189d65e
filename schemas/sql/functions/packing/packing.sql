-- Why an item may not go into a container. Each gives a problem, or null. A box takes modules and a pallet takes
-- boxes, so nothing can end up inside itself.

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
    return case when c.count > 0 then container_held_objection(c) end;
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
    return (select problem(409, 'mixed_box', case
                when own = 'none' then format('%s has no %s, unlike the modules in box %s. Pack it into another box.', m.serials[1], trait, box.code)
                when theirs = 'none' then format('%s has the %s %s, and the modules in box %s have none. Pack it into another box.',
                                                 m.serials[1], trait, own, box.code)
                else format('%s has the %s %s, and box %s holds the %2$s %5$s. Pack it into another box.', m.serials[1], trait, own, box.code, theirs) end,
                           jsonb_build_object('same', trait))
            from module other join lot on lot.id = other.lot_id, jsonb_array_elements_text(traits) trait,
                 module_trait(m, l, trait) own, module_trait(other, lot, trait) theirs
            where other.id = (select min(id) from module where box_id = box.id) and own <> theirs limit 1);
end $$;

-- Why a module or a box cannot have been packed at this time; null when it can.
create function packing_time_objection(c container, item_id bigint, at timestamptz) returns jsonb
language plpgsql stable set plan_cache_mode = force_generic_plan as $$
declare
    objection jsonb;
begin
    if c.kind = 'pallet' then
        select min(id) into item_id from (select id from module where box_id = item_id offset 0) boxed;
    end if;
    select made_objection(b, at) into objection from batch b where id = (select batch_id from module where id = item_id);
    return coalesce(objection, time_objection(at), case when at < c.opened_at then
        problem(422, 'time_out_of_order', format('%s %s was opened at %s. Give a later time.', initcap(c.kind), c.code, c.opened_at)) end);
end $$;

-- For packing or shipping that is entered with a time before what is on record for these containers, or for a module.
-- Clocks may differ by as much as time_objection allows.
create function packing_time_warnings(containers bigint[], of_module bigint, at timestamptz) returns text[]
language plpgsql stable set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
begin
    return array(
        select format('%s lies before this in the history: "%s", at %s. Check the time and its time zone.', at, summary, happened_at)
        from (select event_id from container c, linked_events(c.kind, c.id) event_id where c.id = any(containers)
              union all select event_id from module m, module_event_ids(m) event_id where m.id = of_module) linked,
             lateral (select * from events_in_force() where id = event_id offset 0) e
        where kind in ('step', 'packed', 'unpacked', 'closed', 'returned') and happened_at > at + interval '5 minutes'
        order by happened_at desc limit 1);
end $$;

-- `alike` says whether the box's product wants its modules alike.
create function boxing_objection(box container, m module, l lot, doubtful boolean, alike boolean) returns jsonb language sql stable as $$
    select coalesce(case when doubtful then state_objection(m, 'shipped') end, packing_objection(box, m.serials[1], module_product(m, l), m.box_id),
                    case when doubtful then module_objection(m, l, 'pack') end, case when alike and box.count > 0 then mixing_objection(box, m, l) end)
$$;

-- A box is `doubtful` if it waits for the scan of its label, or if module_doubts gives one of its modules.
create function stacking_objection(pallet container, box container, doubtful boolean) returns jsonb language sql stable as $$
    select coalesce(
        case when box.shipment_id is not null then shipped_objection('Box ' || box.code, box.shipment_id) end,
        packing_objection(pallet, 'Box ' || box.code, box.product, box.pallet_id),
        case when not box.closed then problem(409, 'box_open',
                 format('Box %s is still open, with %s of %s. Fill or close it first.', box.code, box.count, box.capacity))
             when box.count = 0 then problem(409, 'container_empty', format('Box %s is empty.', box.code)) end,
        case when doubtful then coalesce(label_check_objection(box), contents_objection(box_modules(box.id), 'pack')) end)
$$;

create function box_modules(box_id bigint) returns bigint[] language sql stable as $$
    select array(select modules_of('box', box_id))
$$;
