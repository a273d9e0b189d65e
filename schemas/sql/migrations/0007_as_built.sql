-- The version of its product that a lot was built to.
alter table lot add product_version integer;
with saved as materialized (
    select e.id, e.data->>'product' as product, (e.data->'version')::integer as version
    from event_link l join event e on e.id = l.event_id where l.kind = 'setup' and e.kind = 'product_saved')
update lot l set product_version = coalesce((
    select max(version) from saved
    where product = l.product and id < (select min(event_id) from batch where lot_id = l.id)), 1);
alter table lot alter product_version set not null;

-- A lot's move to a newer version. What had left by then, up to `last_shipment_id`, keeps `from_version`.
create table lot_move (
    lot_id           bigint not null references lot,
    from_version     integer not null,
    last_shipment_id bigint not null,
    primary key (lot_id, from_version)
);

alter table component
    -- Where in the module, and how many pieces. Null when nobody said.
    add position     text,
    add position_key text collate "C",
    add count        integer check (count > 0),
    -- The latest time at which it is known to have been fitted.
    add at           timestamptz,
    -- The repair that fitted it, with the lot or serial that this named as taken out.
    add repair_event bigint,
    add replaces_key text collate "C",
    -- The repair that took it out. Null with a removed_event: the record was withdrawn.
    add replaced_by  bigint,
    -- From the supplier's label. `raw` is the text as it was scanned.
    add part_number  text,
    add quantity     bigint,
    add date_code    text,
    add raw          text,
    -- The lot and the serials of the module on record that it is.
    add child_codes  text[] collate "C",
    -- Two supplier lots may each have one serial number. Each takes the next number here, so the index below
    -- makes two transactions that record one serial collide, with or without its lot.
    add namesake     integer not null default 0;
alter table component_exception add replaced_by bigint;

update component c set child_codes = l.code || m.serials from module m join lot l on l.id = m.lot_id where m.id = c.child_id;
update component c set namesake = numbered.place
from (select id, row_number() over (partition by serial_key, part_key order by id) - 1 as place
      from component where serial_key is not null and removed_event is null) numbered
where c.id = numbered.id and numbered.place > 0;
drop index component_in_one_place;
create unique index component_in_one_place on component (serial_key, part_key, namesake)
    where serial_key is not null and removed_event is null;
create index on component using gin (child_codes) where child_codes is not null;
create index on component (lot_id) where repair_event is not null;
create index on component (child_id) where replaced_by is not null and child_id is not null;

-- Only a repair took a component out without a reason, and it fitted the new one in the same moment.
create temporary table replaced on commit drop as
select removal.id as removed_event, removal.module_id, removal.recorded_at, removal.data->>'part' as part,
       (select max(id) from event where module_id = removal.module_id and kind = 'repaired' and id < removal.id) as repair
from event removal
where id in (select removed_event from component union all select event_id from component_exception)
  and module_id is not null and not data ? 'reason';
update component c set replaced_by = r.repair from replaced r where r.removed_event = c.removed_event;
update component_exception x set replaced_by = r.repair from replaced r where r.removed_event = x.event_id;
update component c set repair_event = r.repair
from replaced r join event fitted on fitted.module_id = r.module_id
where c.module_id = r.module_id and c.event_id = fitted.id and fitted.id > r.removed_event
  and fitted.recorded_at < r.recorded_at + interval '1 second'
  and not exists (select from event e where e.module_id = r.module_id and e.id > r.repair and e.id < fitted.id
                  and e.kind not like 'component%');

-- The reader of scanned text is not SQL. The server that finds this row reads the stored lots and serials again.
insert into setting values ('components_unread', 'true');
