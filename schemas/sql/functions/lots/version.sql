-- A lot keeps the version of its product that it was built to, until quality moves it.

-- For modules that left in a shipment, or for a null one those that are here.
create function lot_version(l lot, shipped_in bigint) returns integer language sql stable as $$
    select coalesce((select min(from_version) from lot_move where lot_id = l.id and last_shipment_id >= shipped_in),
                    l.product_version)
$$;

create function lot_definition(l lot, shipped_in bigint default null) returns jsonb language sql stable as $$
    select body from document where kind = 'product' and id = l.product and version = lot_version(l, shipped_in)
$$;

-- How many steps at the start of `route` are among `done`.
create function route_prefix(route text[], done text[]) returns integer language sql immutable as $$
    select coalesce((select min(place)::integer - 1 from unnest(route) with ordinality steps(step, place) where step <> all(done)),
                    cardinality(route))
$$;

-- Puts each module of a locked lot at the first step of the new route that it has not passed. Gives how many
-- are now due at another step.
create function lot_reroute(l lot, route text[]) returns bigint language sql as $$
    with progress as materialized (
        select done, route_prefix(route, l.route[:done]) as kept from generate_series(0, cardinality(l.route)) done),
    moved as (
        update module m set steps_passed = passed.kept, steps_tried = tried.kept
        from progress passed, progress tried
        where m.lot_id = l.id and passed.done = m.steps_passed and tried.done = m.steps_tried
          and (passed.kept, tried.kept, route[passed.kept + 1]) is distinct from (passed.done, tried.done, l.route[passed.done + 1])
        returning m.id, m.steps_passed, m.steps_tried, route[passed.kept + 1] as due, l.route[passed.done + 1] as was_due),
    told as (
        insert into event (module_id, happened_at, kind, actor, summary, data)
        select id, clock_timestamp(), 'rerouted', current_actor(), 'Its route has changed: ' || coalesce(due || ' is due', 'it is complete'),
               jsonb_build_object('steps_passed', steps_passed, 'steps_tried', steps_tried, 'due', due)
        from moved order by id)
    select count(*) from moved where due is distinct from was_due
$$;

-- {id, version, reason}. Without a version, to the latest.
create function lot_version_move(args jsonb) returns jsonb language plpgsql as $$
declare
    wanted bigint := code_target(args->>'id', 'lot');
    l lot;
    d document;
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
    new_route := text_array(d.body->'route');
    perform event_link(event_append('lot_moved',
        format('Moved lot %s from version %s to version %s of %s: %s', l.code, l.product_version, d.version, l.product, args->>'reason'),
        jsonb_build_object('lot', l.code, 'product', l.product, 'from_version', l.product_version, 'version', d.version,
                           'route', new_route, 'reason', args->'reason')), 'lot', l.id);
    rerouted := lot_reroute(l, new_route);
    insert into lot_move select l.id, l.product_version, coalesce(max(id), 0) from shipment;
    update lot set product_version = d.version, route = new_route where id = l.id returning * into l;
    perform holds_catch_new(l.id);
    return lot_json(l) || jsonb_build_object('rerouted_count', rerouted);
end $$;
