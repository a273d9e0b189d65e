-- What a recall finds modules by, and what it says of them, against the events.

create function check_destinations() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select d.* from shipment s join event e on e.kind = 'shipped' and e.data->>'shipment' = s.code,
        lateral differences('shipment', s.code, '{customer,order,shipped_at,containers}',
            array[s.customer, s.order_reference, s.shipped_at::text, s.containers::text] collate "C",
            array[e.data->>'customer', e.data->>'order', e.happened_at::text, text_array(e.data->'containers')::text] collate "C") d
    union all
    select 'shipment', coalesce(stored.code, past.code), 'modules', stored.modules, past.modules
    from (select s.code, concat(count(*), ' (', left(md5(sum(hashint8(module_id))::text), 8), ')') as modules
          from shipment s join shipment_item i on i.shipment_id = s.id group by 1) stored
    join (select e.data->>'shipment' as code, concat(count(*), ' (', left(md5(sum(hashint8(l.target))::text), 8), ')') as modules
          from event e join event_link l on l.event_id = e.id and l.kind = 'module' where e.kind = 'shipped' group by 1) past
        on past.code = stored.code
    where stored.modules <> past.modules
    union all
    select distinct 'shipment', s.code, 'returned', '#' || i.returned_event, null
    from shipment s join shipment_item i on i.shipment_id = s.id
    where i.returned_event is not null and not exists (
        select from event e join event_link l on l.event_id = e.id and l.kind = 'module'
        where e.id = i.returned_event and e.kind = 'returned' and e.data->>'shipment' = s.code and l.target = i.module_id)
$$;

create function check_origins() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select distinct d.* from batch b join lot l on l.id = b.lot_id left join event e on e.id = b.event_id,
        lateral differences('lot', l.code, '{id,product,supplier,supplier_lot,supplier_key,made_until}',
            array[l.code, coalesce(nullif(b.product, e.data->>'product'), l.product), l.supplier, l.supplier_id, l.supplier_key,
                  b.made_until::text] collate "C",
            array[e.data->>'lot', e.data->>'product', e.data->>'supplier', e.data->>'supplier_lot', spelling_key(l.supplier_id),
                  greatest(b.made_on, b.made_until)::text] collate "C") d
    where b.relabelled_id is null
    union all
    select d.* from run r join lot l on l.id = r.lot_id
    left join (select data->>'run' as code, min(data->>'test') as test, min(data->>'lot') as lot, min(data->>'chamber') as chamber,
                      min(case when kind = 'run_cancelled' then 'cancelled' when kind = 'run_judged' then (data->>'result') || 'ed' end) as result
               from event where kind in ('run_drawn', 'run_started', 'run_judged', 'run_cancelled') group by 1) past on past.code = r.code,
        lateral differences('run', r.code, '{test,lot,chamber,result}', array[r.plan->>'id', l.code, r.chamber, r.result] collate "C",
                            array[past.test, past.lot, past.chamber, past.result] collate "C") d
$$;

-- A lot has the route of the version of its product that was in force when it began, or to which it was last moved.
create function check_routes() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    with told as materialized (select id, kind, data from event where kind in ('product_saved', 'lot_moved')),
    saved as (select data->>'product' as product, (data->'version')::integer as version, id,
                     lead(id) over (partition by data->>'product' order by id) as until
              from told where kind = 'product_saved'),
    moved as (select data->>'lot' as code, max((data->'version')::integer) as version from told where kind = 'lot_moved' group by 1)
    select d.* from lot l
    join (select lot_id, min(event_id) as event_id from batch group by 1) began on began.lot_id = l.id
    left join saved on saved.product = l.product and int8range(saved.id, saved.until) @> began.event_id
    left join moved on moved.code = l.code
    left join document built on built.kind = 'product' and built.id = l.product and built.version = coalesce(moved.version, saved.version),
        line_definition(built.body, l.supplier) definition,
        differences('lot', l.code, '{product_version,route,required_steps}', array[l.product_version::text, l.route::text, l.next_required::text],
                    array[built.version::text, text_array(definition->'route')::text, next_required(definition)::text]) d
$$;

-- A relabelling has a batch of its own, with the lot and the dates of the batch in which the module came on record.
create function check_relabels() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select 'event', '#' || coalesce(e.id, b.event_id), 'batch', found, expected
    from (select * from batch where relabelled_id is not null) b
    full join (select * from event where kind = 'relabelled') e on e.id = b.event_id
    left join batch origin on origin.id = e.module_id >> 20,
        concat_ws(' ', b.relabelled_id, b.lot_id, b.made_on, b.made_until, b.product, b.former_serials) found,
        concat_ws(' ', e.module_id, origin.lot_id, origin.made_on, origin.made_until, e.data->>'product', text_array(e.data->'former_serials')) expected
    where found collate "C" <> expected
$$;

-- The events of components, and the records, in the same terms. `host` is a module's id or a lot's code. Release 1.0.0
-- recorded a supplier's label whole, so what was read from it later is `unread` in the event.
create function replay_components()
returns table (id bigint, fitted boolean, host text, part text, lot text, serial text, unread boolean) language sql stable as $$
    select id, kind = 'component_fitted', coalesce(module_id::text, data->>'lot'), data->>'part', data->>'component_lot',
           data->>'component_serial', id < (select coalesce(max(id), 0) from event where kind = 'components_reread')
    from event where kind in ('component_fitted', 'component_removed')
$$;

-- Whether an earlier record, of its module or of the whole lot, says what an event says.
create function component_event_has_record(wanted bigint) returns boolean language plpgsql stable set enable_nestloop = on as $$
declare
    e event := (select event from event where id = wanted);
    of_lot bigint := coalesce((select lot_id from module where id = e.module_id), (select id from lot where code = e.data->>'lot'));
begin
    return exists (
        select from (select * from component where module_id = e.module_id
                     union all select * from component where module_id is null and lot_id = of_lot) c
        where c.event_id < e.id and c.part = e.data->>'part' and c.serial is not distinct from e.data->>'component_serial'
          and coalesce(c.lot = e.data->>'component_lot', not e.data ? 'component_lot'));
end $$;

create function check_components() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    with past as materialized (select * from replay_components()),
    stored as not materialized (
        select c.*, coalesce(c.module_id::text, l.code) collate "default" as host, l.code as lot_code from component c left join lot l on l.id = c.lot_id),
    removal as (
        select id, host, lot, serial, removed_event as event_id, event_id as fitted_event from stored where removed_event is not null
        union all
        -- A repair that is withdrawn does not put back what its whole lot has lost since.
        select c.id, x.module_id::text, c.lot, c.serial, x.event_id, case when x.replaced_by is null then c.event_id end
        from component_exception x join component c on c.id = x.component_id),
    -- A later event may complete a record, link it to a module or put it back, and has no record of its own.
    -- In release 1.0.0, each had one.
    further as (select * from past e where fitted and not exists (select from component where event_id = e.id)),
    wrong(host, what, found, expected) as (
        select c.host, 'record', concat_ws(' ', c.part, c.lot, c.serial), nullif(concat_ws(' ', e.part, e.lot, e.serial), '')
        from stored c left join past e on e.id = c.event_id and e.fitted and e.host = c.host
        left join (select distinct host, lot from further) completed on completed.host = c.host and completed.lot = c.lot
        where e.part is distinct from c.part
           or (not e.unread and (e.serial is distinct from c.serial or (e.lot is distinct from c.lot and (e.lot is not null or (
                   c.child_codes is null and completed.lot is null)))))
        union all
        select e.host, 'record', null, concat_ws(' ', e.part, e.lot, e.serial)
        from further e
        where e.unread or not component_event_has_record(e.id)
        union all
        select r.host, 'removed', concat_ws(' ', r.lot, r.serial), null
        from removal r left join past e on e.id = r.event_id and not e.fitted and e.host = r.host
        where e.id is null or (not e.unread and (spelling_key(e.lot) <> spelling_key(r.lot) or spelling_key(e.serial) is distinct from spelling_key(r.serial)))
           or (r.event_id in (select event_id from correction) and r.fitted_event not in (select event_id from correction))
        union all
        select e.host, 'removed', null, concat_ws(' ', e.part, e.lot, e.serial) from past e
        where not e.fitted and not exists (select from removal where event_id = e.id)
          and not exists (select from further back where back.host = e.host and back.id > e.id and spelling_key(back.part) = spelling_key(e.part))
        union all
        select c.host, 'host_lot', c.lot_code, '#' || m.lot_id from stored c join module m on m.id = c.module_id where m.lot_id <> c.lot_id
        union all
        -- A recall of a panel's lot finds the module around it by these codes.
        select m.host_id::text, 'module_inside', null, m.serials[1] from module m join lot l on l.id = m.lot_id
        where m.host_id is not null and not exists (
            select from component c where c.child_id = m.id and c.module_id = m.host_id and c.removed_event is null
              and c.child_codes @> array_remove(array[spelling_key(l.code), l.supplier_key, m.serials[1]], null))
        union all
        select host, 'key', key, spelling_key(text) from (
            select min(host), part, part_key from stored group by 2, 3
            union all select min(host), lot, lot_key from stored group by 2, 3
            union all select host, serial, serial_key from stored where num_nonnulls(serial, serial_key) > 0) texts(host, text, key)
        where key is distinct from spelling_key(text))
    select 'component', coalesce((select serials[1] from module where id = case when host ~ '^\d{1,18}$' then host::bigint end), host),
           what, found, expected
    from wrong
$$;
