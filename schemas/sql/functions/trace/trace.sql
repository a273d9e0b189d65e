-- A function in SQL that cannot be inlined is planned again on every call, which would be most of the work of a trace.
-- So those that a trace calls stand in a FROM clause, or are in PL/pgSQL and keep their plans.

create function trace_module(wanted bigint) returns jsonb language plpgsql stable set plan_cache_mode = force_generic_plan as $$
declare
    m module := (select module from module where id = wanted);
    l lot := (select lot from lot where id = m.lot_id);
begin
    return module_json(m) || jsonb_build_object(
        'components', module_genealogy(m.id),
        'holds', array(select hold_brief(h) from hold h where id = any(m.holds) order by id),
        'route', l.route,
        'product_version', module_version(m, l),
        'skipped', module_skipped_steps(m, l),
        'former_serials', array(select unnest(former_serials) from batch where relabelled_id = m.id order by id),
        -- The server turns these into `decoded`, with the scheme as it was when the module was recorded.
        'markings', (select jsonb_agg(jsonb_build_object('id', scheme.id, 'version', scheme.version, 'saved_at', scheme.saved_at,
                                                         'as_of', b.made_until) order by place)
                     from batch b, jsonb_array_elements(b.markings) with ordinality listed(marking, place),
                          document_find('scheme', marking->>'scheme', (marking->'version')::integer) scheme
                     where b.id = m.batch_id))
        || history_json(array(select * from module_event_ids(m)
                              union all
                              select events.id from component c, unnest(array[c.event_id, c.removed_event]) events(id)
                              where c.lot_id = m.lot_id and c.module_id is null and events.id is not null),
                        array(select e from event e where module_id = m.id));
end $$;

create function trace_container(wanted bigint) returns jsonb language plpgsql stable set plan_cache_mode = force_generic_plan as $$
declare
    c container := (select container from container where id = wanted);
    modules bigint[] := array(select modules_of(c.kind, c.id));
begin
    return container_answer(c.id) || history_json(c.kind, c.id) || jsonb_build_object(
        'module_count', cardinality(modules),
        'lots', array(select code from lot where id = any(array(select lot_id from module where id = any(modules))) order by id),
        'boxes', array(select container_json(box) || jsonb_build_object('contents', container_items(box))
                       from container box where pallet_id = c.id order by packed_event));
end $$;

create function trace_lot(wanted bigint) returns jsonb language plpgsql stable as $$
declare
    l lot := (select lot from lot where id = wanted);
begin
    return lot_json(l) || history_json('lot', l.id) || (
        with tally as (
            select (m).steps_passed, box_id, (m).scrapped, module_due(m, l) as due, module_skipped_steps(m, l) as skipped, count(*), count((m).holds) as held, count(shipment_id) as shipped,
                   count((m).run_id) as in_test, count(*) filter (where (m).failed) as failed, count((m).host_id) as fitted
            from lot_carriers(l.id) group by 1, 2, 3, 4, 5),
        boxes as (
            select c as box, t.count from (select box_id, sum(count) as count from tally group by 1) t join container c on c.id = t.box_id)
        select jsonb_build_object(
            'progress', array(
                select jsonb_build_object('step', step,
                    'due', (select coalesce(sum(count), 0) from tally where due = step),
                    'passed', (select coalesce(sum(count), 0) from tally where steps_passed >= place and step <> all(skipped)),
                    'optional', step_is_optional(l.step_rules, step))
                from unnest(l.route) with ordinality steps(step, place) order by place),
            'held', (select coalesce(sum(held), 0) > 0 from tally), 'held_count', (select coalesce(sum(held), 0) from tally),
            'shipped', (select coalesce(sum(shipped), 0) from tally), 'in_test', (select coalesce(sum(in_test), 0) from tally),
            'fitted', (select coalesce(sum(fitted), 0) from tally), 'shipments', lot_shipments(l.id),
            'in_repair', (select coalesce(sum(failed), 0) from tally where not scrapped),
            'scrapped', (select coalesce(sum(count), 0) from tally where scrapped),
            'components', lot_genealogy(l.id), 'tests', lot_reliability_json(l)->'items',
            'holds', array(select hold_json(h) from hold h where id in (select lot_holds(l.id)) and released_at is null
                             and exists (select from module where lot_id = l.id and h.id = any(holds) and not void) order by id),
            'in_boxes', (select coalesce(sum(count), 0) from boxes),
            'on_pallets', (select coalesce(sum(count), 0) from boxes where (box).pallet_id is not null),
            'box_count', (select count(*) from boxes),
            'boxes', array(select container_json(box) || jsonb_build_object('module_count', count)
                           from boxes order by (box).id limit 1000)));
end $$;

-- {code}
create function trace(args jsonb) returns jsonb language plpgsql stable as $$
declare
    hit code := code_search(args->>'code');
    warnings text[];
begin
    if hit.code is null then
        perform refuse(objection || jsonb_build_object('detail', concat(objection->>'detail', component_serial_hint(spelling_key(args->>'code')))))
        from code_objection(args->>'code', hit) objection;
    end if;
    warnings := array_remove(array[supplier_namesake_warning(hit)], null);
    return jsonb_build_object('kind', hit.kind) || warnings_json(warnings) || trace_labels(hit.kind, hit.target) || case hit.kind
        when 'module' then trace_module(hit.target)
        when 'lot' then trace_lot(hit.target)
        when 'shipment' then shipment_answer(hit.target) || history_json('shipment', hit.target)
        else trace_container(hit.target) end;
end $$;
