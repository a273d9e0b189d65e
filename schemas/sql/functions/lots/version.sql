-- A lot keeps the version of its product that it was built to, until quality moves it.

-- What a version of a product asks of a lot on the line. A supplier's lot has no route to pass.
create function line_definition(definition jsonb, supplier text) returns jsonb language sql immutable as $$
    select case when supplier is null then definition else '{"route": []}' end
$$;

-- For modules that left in a shipment, or for a null one those that are here.
create function lot_version(l lot, shipped_in bigint) returns integer language plpgsql stable as $$
begin
    return (
        select coalesce((select min(from_version) from lot_move where lot_id = l.id and last_shipment_id >= shipped_in),
                        l.product_version));
end $$;

create function lot_definition(l lot, shipped_in bigint default null) returns jsonb language plpgsql stable as $$
begin
    return (
        select body from document where kind = 'product' and id = l.product and version = lot_version(l, shipped_in));
end $$;

-- The version that a module's label shows. Relabelling gives it the latest of its product.
create function module_version(m module, l lot) returns integer language plpgsql stable as $$
begin
    return (
        select greatest((select product_version from batch where id = m.batch_id),
                        case when m.product is null then lot_version(l, module_shipment(m)) end));
end $$;

create function module_definition(m module, l lot) returns jsonb language sql stable as $$
    select body from document where kind = 'product' and id = module_product(m, l) and version = module_version(m, l)
$$;

-- How far a module that has done these steps has come in a lot's route: to the last of them before a required
-- one that it lacks.
create function route_progress(l lot, done text[]) returns integer language sql immutable as $$
    select coalesce(max(place), 0) from (
        select place, step, bool_and(step = any(done) or step_is_optional(l.step_rules, step)) over (order by place) as unbroken
        from unnest(l.route) with ordinality steps(step, place)) walked
    where unbroken and step = any(done)
$$;

-- The optional steps that a module has gone past without a pass.
create function module_skipped_steps(m module, l lot) returns text[] language plpgsql stable as $$
begin
    if not l.step_rules @? '$.*.optional' then
        return '{}';
    end if;
    return array(select step from unnest(l.route[:m.steps_tried]) step
                 where step_is_optional(l.step_rules, step) and not exists (
                     select from events_in_force() where module_id = m.id and data @> jsonb_build_object('step', step, 'result', 'pass')));
end $$;

-- Puts each module of a locked lot at the first step of its new route that it has not passed. Gives how many are
-- now due at another step.
create function lot_reroute(was lot, l lot) returns bigint language sql as $$
    with standing as (
        select steps_passed, steps_tried, owed, module_skipped_steps(m, was) as skipped, array_agg(id) as modules, min(module_due_place(m, was)) as due
        from module m where lot_id = l.id group by 1, 2, 3, 4),
    mapped as materialized (
        select s.*, route_progress(l, array(select unnest(was.route[:steps_passed]) except select unnest(skipped))) as passed,
               route_progress(l, array(select unnest(was.route[:steps_tried]) except select unnest(skipped))) as tried,
               nullif(array(select step from unnest(owed) step where step = any(l.route)), '{}') as still_owed
        from standing s),
    moved as (
        update module m set steps_passed = s.passed, steps_tried = s.tried, owed = s.still_owed
        from mapped s, unnest(s.modules) listed(id)
        where m.id = listed.id and (s.passed, s.tried, s.still_owed, l.route[l.next_required[s.passed + 1]])
                                   is distinct from (s.steps_passed, s.steps_tried, s.owed, was.route[was.next_required[s.steps_passed + 1]])
        returning m.id, m.steps_passed, m.steps_tried, m.owed, m.void or m.shipment_id is not null as is_gone, l.route[module_due_place(m, l)] as due, was.route[s.due] as was_due),
    told as (
        insert into event (module_id, happened_at, kind, actor, summary, data)
        select id, clock_timestamp(), 'rerouted', current_actor(), 
               'The route of its lot has changed: ' || coalesce(due || case when is_gone then ' would be due' else ' is due' end, 'it is complete'),
               jsonb_build_object('steps_passed', steps_passed, 'steps_tried', steps_tried, 'owed', coalesce(owed, '{}'), 'due', due)
        from moved order by id)
    select count(*) from moved where due is distinct from was_due and not is_gone
$$;

-- Whether labels of the two versions of a product say different things.
create function versions_differ_on_labels(product text, one integer, other integer) returns boolean language sql stable as $$
    select exists (select from document_find('product', product, one) a, document_find('product', product, other) b,
                               unnest('{maker,description,origin,revision,marks,weight_g}'::text[]) name
                   where a.body->name is distinct from b.body->name)
$$;

-- {id, version, reason}. Without a version, to the latest.
create function lot_version_move(args jsonb) returns jsonb language plpgsql as $$
declare
    wanted bigint := code_target(args->>'id', 'lot');
    was lot;
    l lot;
    d document;
    body jsonb;
    new_route text[];
    rerouted bigint;
begin
    select * into l from lot where id = wanted for no key update;
    d := document_find('product', l.product, (args->'version')::integer);
    if d.version <= l.product_version then
        perform refuse(409, 'version_not_newer', format(
            'Lot %s has version %s of %s, and can only move to a newer one. Save the change to the product first.',
            l.code, l.product_version, l.product));
    end if;
    perform from module where lot_id = l.id order by id for no key update;
    body := line_definition(d.body, l.supplier);
    new_route := text_array(body->'route');
    perform event_link(event_append('lot_moved',
        format('Moved lot %s from version %s to version %s of %s: %s', l.code, l.product_version, d.version, l.product, args->>'reason'),
        jsonb_build_object('lot', l.code, 'product', l.product, 'from_version', l.product_version, 'version', d.version,
                           'route', new_route, 'reason', args->'reason')), 'lot', l.id);
    was := l;
    insert into lot_move select l.id, l.product_version, coalesce(max(id), 0) from shipment;
    update lot set product_version = d.version, route = new_route, next_required = next_required(body), step_rules = step_rules(body)
    where id = l.id returning * into l;
    rerouted := lot_reroute(was, l);
    perform holds_catch_new(l.id);
    if versions_differ_on_labels(l.product, was.product_version, l.product_version) then
        perform print_on_change(c, null) from container c
        where id in (select unnest(array[id, pallet_id]) from container
                     where shipment_id is null and id in (select box_id from module where lot_id = l.id and product is null)) order by id;
    end if;
    return lot_json(l) || jsonb_build_object('rerouted_count', rerouted);
end $$;
