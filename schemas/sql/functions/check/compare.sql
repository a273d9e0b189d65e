-- Each check_ function but the last gives the differences in one kind of thing.

-- Those of `names` whose two values differ.
create function differences(of_kind text, of_code text, names text[], stored text[], derived text[])
returns table (kind text, code text, what text, found text, expected text) language sql immutable rows 1 as $$
    select of_kind, of_code, name, one, other from unnest(names, stored, derived) pair(name, one, other)
    where one is distinct from other
$$;

create function check_modules() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select d.* from (
        select coalesce(m.serials[1], '#' || own.id) code,
               array[(m.id is not null)::text, m.steps_passed::text, m.steps_tried::text, m.failed::text, m.scrapped::text,
                     coalesce(box.code, '#' || m.box_id), m.packed_event::text,
                     case when m.holds is not null then (
                         select string_agg(coalesce(h.code, '#' || given.id), ', ' order by h.code)
                         from unnest(m.holds) given(id) left join hold h using (id)) end,
                     coalesce(run.code, '#' || m.run_id), m.sample::text, coalesce(shipment.code, '#' || m.shipment_id),
                     m.host_id::text, m.lot_id::text, m.owed::text, m.grade, m.void::text, m.serials::text, module_product(m, lot),
                     m.batch_id::text] collate "C" stored,
               array['true', coalesce(own.steps_passed, 0)::text, coalesce(own.steps_tried, 0)::text,
                     coalesce(own.failed, false)::text, coalesce(own.scrapped, false)::text,
                     packed.data->>'container', own.packed::text, held.holds, drawn.value, (tested.id is not null)::text,
                     shipped.value, fitted.module_id::text, batch.lot_id::text, own.owed::text, own.grade, (voided.id is not null)::text,
                     coalesce(relabel.serials, m.serials)::text, coalesce(relabel.product, lot.product),
                     coalesce(latest.batch_id, m.id >> 20)::text] collate "C" derived
        from module m
        full join replay_own_events(0, 9223372036854775807) own using (id)
        left join event packed on packed.id = own.packed and packed.kind = 'packed'
        left join replay_holds() held on held.id = m.id
        left join replay_in_force('module', '{run_drawn,sample_withdrawn,run_judged,run_cancelled}', 'run') drawn
            on drawn.id = m.id
        left join replay_in_force('module', '{run_started,sample_released}', 'run') tested on tested.id = m.id
        left join replay_in_force('module', '{shipped,returned}', 'shipment') shipped on shipped.id = m.id
        left join replay_in_force('module', '{component_fitted,component_removed}', 'part') fitted on fitted.id = m.id
        left join replay_void() voided on voided.id = m.id
        left join replay_relabels() relabel on relabel.id = m.id
        left join (select relabelled_id, max(id) as batch_id from batch group by 1) latest on latest.relabelled_id = m.id
        left join lot on lot.id = m.lot_id
        left join batch on batch.id = m.batch_id
        left join container box on box.id = m.box_id
        left join run on run.id = m.run_id
        left join shipment on shipment.id = m.shipment_id
        offset 0) pair,
        lateral differences('module', code, '{exists,steps_passed,steps_tried,failed,scrapped,box,packed_event,holds,run,'
                                            'sample,shipment,host_id,lot_id,owed,grade,void,serials,product,batch}', stored, derived) d
    where stored <> derived and (stored[1] = 'true' or d.what = 'exists')
$$;

create function check_containers() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    with contents as (
        select m.box_id id, count(*), min(module_product(m, l)) lowest, max(module_product(m, l)) highest
        from module m join lot l on l.id = m.lot_id where m.box_id is not null group by 1
        union all
        select pallet_id, count(*), min(product), max(product) from container where pallet_id is not null group by 1),
    shipped as (
        select id, value from replay_in_force('box', '{shipped,returned}', 'shipment')
        union all
        select id, value from replay_in_force('pallet', '{shipped,returned}', 'shipment'))
    select d.* from (
        select coalesce(c.kind, 'container') kind, coalesce(c.code, past.code) code,
               array[(c.id is not null)::text, c.capacity::text, c.count::text, coalesce(contents.count, 0)::text,
                     c.closed::text, pallet.code, shipment.code, c.product] collate "C" stored,
               array['true', past.capacity::text, past.count::text, past.count::text, past.closed::text, placed.pallet,
                     shipped.value, coalesce(nullif(contents.lowest, c.product), contents.highest, c.product)] collate "C" derived
        from container c
        full join replay_containers() past on past.code = c.code
        left join replay_pallets() placed on placed.box = c.code
        left join contents on contents.id = c.id
        -- A box goes where its pallet goes, even one that returns have emptied.
        left join container carrier on carrier.code = placed.pallet
        left join shipped on shipped.id = coalesce(carrier.id, c.id)
        left join container pallet on pallet.id = c.pallet_id
        left join shipment on shipment.id = c.shipment_id
        offset 0) pair,
        lateral differences(kind, code, '{exists,capacity,count,contents,closed,pallet,shipment,product}', stored, derived) d
    where stored <> derived and (stored[1] = 'true' or d.what = 'exists')
$$;

-- Every serial, container, SSCC, lot and shipment has its row in the table code, and nothing else has one.
create function check_codes() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select 'code', coalesce(c.code, owner.code), 'target', c.kind || ' #' || c.target, owner.kind || ' #' || owner.id
    from code c full join (
        select unnest(serials) code, 'module' kind, id from module m where not (void and module_is_withdrawn(m))
        -- The serials of a withdrawn registration may have been registered again.
        union all select code, kind, target from code c join module m on m.id = c.target and kind = 'module' where void and module_is_withdrawn(m)
        union all select unnest(former_serials), 'module', relabelled_id from batch where relabelled_id is not null
        union all select spelling_key(code), kind, id from container
        union all select sscc, kind, id from container where sscc is not null
        union all select spelling_key(code), 'lot', id from lot
        union all select code, 'shipment', id from shipment) owner on owner.code = c.code
    where (c.kind, c.target) is distinct from (owner.kind, owner.id)
$$;

create function check_lots() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select 'lot', l.code, 'modules_of_batch_' || b.id, coalesce(held.count, 0)::text, batch_module_count(b)::text
    from batch b join lot l on l.id = b.lot_id
    left join (select id >> 20 as batch_id, count(*) filter (where not void) from module group by 1) held on held.batch_id = b.id
    where batch_module_count(b) <> coalesce(held.count, 0)
    union all
    select 'lot', coalesce(stored.code, past.code), 'module_count', stored.count::text, past.count::text
    from (select l.code, sum(b.count) count from lot l join batch b on b.lot_id = l.id where b.relabelled_id is null group by 1) stored
    full join (select data->>'lot' code, sum((data->'count')::bigint) count
               from event where kind in ('issued', 'registered') group by 1) past on past.code = stored.code
    where stored.count is distinct from past.count
$$;

create function check_shipments() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select d.*
    from shipment s
    full join (select data->>'shipment' code, sum((data->'count')::bigint) filter (where kind = 'shipped') sent,
                      coalesce(sum((data->'count')::bigint) filter (where kind = 'returned'), 0) returned
               from event where kind in ('shipped', 'returned') group by 1) past on past.code = s.code
    left join (select shipment_id, count(*) sent, count(returned_event) returned from shipment_item group by 1) items
        on items.shipment_id = s.id,
    lateral differences('shipment', coalesce(s.code, past.code), '{module_count,contents,returned_count}',
                        array[s.module_count, items.sent, items.returned]::text[],
                        array[past.sent, past.sent, past.returned]::text[]) d
$$;

-- A hold is as its first event says. The upgrade from release 1.0.0 read its filters on components again, without an event.
create function check_holds() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select d.* from hold h
    full join (select data->>'hold' as code, bool_and(kind = 'held') as active, min(id) as placed
               from event where kind in ('held', 'hold_released') group by 1) past on past.code = h.code,
        lateral (select (select e from event e where e.id = past.placed) as e offset 0) origin,
        lateral (select case when (e).recorded_at < (select applied_at from migration where version = 7)
                             then '{component_lot,component_serial}' else '{}' end::text[]) exempt(reread),
        differences('hold', coalesce(h.code, past.code), '{active,match,reason,placed_by}',
                    array[(h.id is not null and h.released_at is null)::text, (h.match - reread)::text, h.reason, h.placed_by] collate "C",
                    array[past.active::text, (((e).data->'match') - reread)::text, (e).data->>'reason', (e).actor] collate "C") d
$$;

-- A withdrawal has its row in the table correction, and a reading in force has its row. Besides the event that it
-- names, a withdrawal takes back only the components that came with that event.
create function check_corrections() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select 'event', '#' || (e.data->>'event'), 'withdrawn_by', c.withdrawn_by::text, e.id::text
    from event e left join correction c on c.event_id = (e.data->'event')::bigint
    where e.kind = 'corrected' and c.withdrawn_by is distinct from e.id
    union all
    select 'event', '#' || c.event_id, 'withdrawn_by', c.withdrawn_by::text, null
    from correction c left join event e on e.id = c.withdrawn_by and e.kind = 'corrected'
    where (e.data->'event')::bigint is distinct from c.event_id and not coalesce((
        select own.module_id = e.module_id and own.id < e.id from event own
        where own.id = c.event_id and own.kind in ('component_fitted', 'component_removed')), false)
    union all
    select 'event', '#' || coalesce(r.event_id, e.id), 'reading', (r.event_id is not null)::text, (e.id is not null)::text
    from run_reading r full join (select id from events_in_force() where kind = 'run_reading') e on e.id = r.event_id
    where r.event_id is null or e.id is null
$$;

-- A chamber's log has the values that its event tells of, and none once that is withdrawn.
create function check_chamber_logs() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select 'event', coalesce('#' || coalesce(e.id, stored.event_id), 'none'), 'chamber_log', stored.digest, e.data->>'digest'
    from (select l.event_id, chamber_log_digest(log_id) as digest
          from (select distinct log_id from chamber_value) v left join chamber_log l on l.id = v.log_id) stored
    full join (select id, data from events_in_force() where kind = 'chamber_logged') e on e.id = stored.event_id
    where stored.digest is distinct from e.data->>'digest'
$$;

-- {limit, digest, fields}. `fields` is what check_fields found. One statement, so one snapshot, and it locks no row. It reads
-- whole tables, which nested loops would do once for each row whenever the planner's statistics are behind.
create function check_plant(args jsonb) returns jsonb language sql stable
set enable_nestloop = off set work_mem = '32MB' as $$
    with recorded as materialized (
        select * from check_modules() union all select * from check_containers() union all select * from check_codes()
        union all select * from check_lots() union all select * from check_shipments() union all select * from check_holds()
        union all select * from check_destinations() union all select * from check_origins() union all select * from check_relabels()
        union all select * from check_components() union all select * from check_routes()
        union all select * from jsonb_to_recordset(args->'fields') f(kind text, code text, what text, found text, expected text)
        union all select * from check_seals() union all select * from check_digest(args->>'digest') union all select * from check_triggers()
        union all select * from check_corrections() union all select * from check_chamber_logs()),
    -- What is derived from damaged records would only repeat their differences.
    all_found as materialized (
        select * from recorded union all select * from check_derived() where not exists (select from recorded))
    select jsonb_build_object(
        'ok', not exists (select from all_found), 'total', (select count(*) from all_found), 'checked_at', now(),
        'module_count', (select count(*) from module where not void), 'container_count', (select count(*) from container),
        'event_count', (select count(*) from event), 'sealed_count', coalesce((seal_latest()).event_count, 0),
        'given_seal', case when args ? 'digest' then (select seal_json(s) from seal_with_digest(args->>'digest') s where digest is not null) end,
        'items', array(select to_jsonb(d) from (
            select * from all_found order by kind, code collate "C", what limit (args->'limit')::integer) d))
$$;
