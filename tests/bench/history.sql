-- Gives freshly issued lots their history in bulk, since a line would need hours for it. The line has really made one
-- pallet of each kind of lot. Its rows are the model: they are taken out, and copied to every 25 modules of those lots.
-- Table `plan` is (lot, model, packed), where `model` is the lot with the model pallet.
set session_replication_role = replica;
set enable_seqscan = off;

create temporary table planned as
select l.id as lot_id, model.id as model_id, packed, b.id << 20 as first_module,
       b.count / 25 as copies, b.made_on::timestamptz as day, 0::bigint as first_event, 0::bigint as first_container
from plan join lot l on l.code = plan.lot join lot model on model.code = plan.model join batch b on b.lot_id = l.id;

create temporary table model_container as
select p.lot_id as model_id, c.*, row_number() over (partition by p.lot_id order by c.id) - 1 as place
from planned p join container c on c.id in (select unnest(array[box.id, box.pallet_id]) from module m join container box on box.id = m.box_id
                                            where m.lot_id = p.lot_id)
where p.lot_id = p.model_id;

-- A lot passes one station after the other. So an event's copies lie `stride` apart, in the stage of its station.
create temporary table model_event as
select *, (stage - start) * copies + id - stage as place from (
    select p.lot_id as model_id, e.*, e.module_id - p.first_module as module_place, c.place as container_place, c.code as container,
           box.place as box_place, e.data->>'item' as item, p.copies, min(e.id) over (partition by p.lot_id) as start,
           min(e.id) over stages as stage, count(*) over stages as stride
    from event e left join model_container c on c.code = e.data->>'container' left join model_container box on box.code = e.data->>'item'
    join planned p on p.lot_id = coalesce(c.model_id, (select lot_id from module where id = e.module_id))
    window stages as (partition by p.lot_id, e.station)) staged;

create temporary table model_link as
select e.model_id, e.place, e.stride, e.container, l.kind,
       case when l.kind like 'module%' then l.target - p.first_module when l.kind = 'lot' then 0
            else (select place from model_container where id = l.target) end as target
from model_event e join planned p on p.lot_id = e.model_id,
     lateral (select kind, target from event_link where event_id = e.id and kind <> 'module/16'
              union all select 'module/16', linked_targets(e.id, 'module') where exists (select from event_link where event_id = e.id and kind = 'module/16')) l;

create temporary table model_module as
select m.*, m.id - p.first_module as module_place, e.container_place, e.place, e.stride
from planned p join module m on m.id between p.first_module and p.first_module + 24 left join model_event e on e.id = m.packed_event
where p.lot_id = p.model_id;

create temporary table model_component as select * from component;
create temporary table other_event as select * from event where id not in (select id from model_event);
create temporary table other_link as select * from event_link where event_id not in (select id from model_event);
reset enable_seqscan;
create temporary table issued as select id, batch_id, lot_id, serials from module;
create index on issued (id);
analyze planned, model_container, model_event, model_link, model_module, issued;

update planned p set first_event = (select max(id) from event) + 1 + events, first_container = 1 + containers
from (select lot_id, sum(events) over earlier - events as events, sum(containers) over earlier - containers as containers
      from (select lot_id, copies * (select count(*) from model_event e where e.model_id = p.model_id and (packed or container is null)) as events,
                   copies * 6 * packed::integer as containers from planned p) sizes
      window earlier as (order by lot_id)) sums
where p.lot_id = sums.lot_id;

create function pg_temp.container_code(model text, id bigint) returns text language sql stable as $$
    select left(model, 2) || lpad(id::text, 8, '0')
$$;

create function pg_temp.event_id(p planned, copy integer, place bigint, stride bigint) returns bigint language sql immutable as $$
    select p.first_event + place + copy * stride
$$;

-- An event takes a second.
create function pg_temp.event_time(p planned, copy integer, place bigint, stride bigint) returns timestamptz language sql stable as $$
    select p.day + make_interval(secs => place + copy * stride)
$$;

create function pg_temp.copy_events(p planned) returns void language sql as $$
    insert into event overriding system value
    select id, module_id, at, at, kind, actor, station,
           case when container is null then summary
                else replace(replace(replace(summary, container, '{}'), coalesce(item, ''), coalesce(new_item, '')), '{}', new_container) end,
           case when container is null then data when item is null then data || jsonb_build_object('container', new_container)
                else data || jsonb_build_object('container', new_container, 'item', new_item) end
    from (select pg_temp.event_id(p, copy, place, stride) as id, p.first_module + copy * 25 + module_place as module_id,
                 pg_temp.event_time(p, copy, place, stride) as at, kind, actor, station, summary, data, container, item,
                 pg_temp.container_code(container, p.first_container + copy * 6 + container_place) as new_container,
                 case when box_place is not null then pg_temp.container_code(item, p.first_container + copy * 6 + box_place)
                      when item is not null then (select serials[1] from issued where id = p.first_module + copy * 25 + module_place) end as new_item
          from model_event, generate_series(0, p.copies - 1) copy
          where model_id = p.model_id and (p.packed or container is null) order by 1) copied;

    insert into event_link (target, event_id, kind)
    select case kind when 'module' then p.first_module + copy * 25 + target when 'lot' then p.lot_id else p.first_container + copy * 6 + target end,
           pg_temp.event_id(p, copy, place, stride), kind
    from model_link, generate_series(0, p.copies - 1) copy
    where model_id = p.model_id and (p.packed or container is null) and kind <> 'module/16' order by 2;

    insert into event_link (target, event_id, kind)
    select link, pg_temp.event_id(p, copy, place, stride), 'module/16'
    from (select copy, place, stride, array_agg(p.first_module + copy * 25 + target) as modules from model_link, generate_series(0, p.copies - 1) copy
          where model_id = p.model_id and p.packed and kind = 'module/16' group by 1, 2, 3) linked, link_targets_packed(modules) link order by 2;
$$;

create function pg_temp.copy_state(p planned) returns void language sql as $$
    insert into module (id, batch_id, lot_id, serials, steps_passed, steps_tried, owed, grade, box_id, packed_event)
    select i.id, i.batch_id, i.lot_id, i.serials, steps_passed, steps_tried, owed, grade,
           case when p.packed then p.first_container + copy * 6 + container_place end,
           case when p.packed then pg_temp.event_id(p, copy, place, stride) end
    from issued i cross join lateral (select (i.id - p.first_module)::integer / 25) numbered(copy)
    join model_module m on m.lot_id = p.model_id and m.module_place = (i.id - p.first_module) % 25
    where i.id between p.first_module and p.first_module + p.copies * 25 - 1 order by 1;

    insert into component (lot_id, module_id, event_id, scan_event, at, part, lot, part_key, lot_key)
    select p.lot_id, p.first_module + copy * 25 + e.module_place, pg_temp.event_id(p, copy, e.place, e.stride),
           pg_temp.event_id(p, copy, scan.place, scan.stride), pg_temp.event_time(p, copy, scan.place, scan.stride), part, lot, part_key, lot_key
    from model_component c join model_event e on e.id = c.event_id join model_event scan on scan.id = c.scan_event, generate_series(0, p.copies - 1) copy
    where c.lot_id = p.model_id order by 2;

    with made as (
        insert into container (id, code, kind, product, capacity, count, closed, pallet_id, packed_event, station, opened_at, closed_at)
        overriding system value
        select p.first_container + copy * 6 + c.place, pg_temp.container_code(c.code, p.first_container + copy * 6 + c.place), c.kind, c.product,
               capacity, count, closed, p.first_container + copy * 6 + e.container_place, pg_temp.event_id(p, copy, e.place, e.stride), c.station,
               pg_temp.event_time(p, copy, opened.place, opened.stride), pg_temp.event_time(p, copy, sealed.place, sealed.stride)
        from model_container c left join model_event e on e.id = c.packed_event
        join model_event opened on opened.container = c.code and opened.kind = 'opened'
        join model_event sealed on sealed.container = c.code and sealed.kind = 'closed', generate_series(0, p.copies - 1) copy
        where c.model_id = p.model_id and p.packed order by 1 returning id, code, kind)
    insert into code select * from made;
$$;

-- An index is built far faster than it is filled, and a table that its transaction has emptied needs no log.
begin;
create temporary table dropped as
select coalesce('alter table ' || indrelid::regclass || ' drop constraint ' || conname, 'drop index ' || indexrelid::regclass) as removal,
       coalesce('alter table ' || indrelid::regclass || ' add constraint ' || conname || ' ' || pg_get_constraintdef(c.oid),
                pg_get_indexdef(indexrelid)) as creation
from pg_index left join pg_constraint c on conindid = indexrelid where indrelid = any('{event,event_link,module}'::regclass[]);
select removal from dropped \gexec
truncate event, event_link, module, tally_mark, attempt_tally, scan_block;
delete from component;
delete from container;
delete from code where code in (select code from model_container);
insert into event overriding system value select * from other_event;
insert into event_link select * from other_link;
select pg_temp.copy_events(p), pg_temp.copy_state(p) from planned p order by lot_id;
select creation from dropped \gexec
select setval('event_id_seq', max(id)) from event;
select setval('container_id_seq', max(id)), setval('box_number', max(id)), setval('pallet_number', max(id)) from container;
commit;
