-- All that a scan must check stands in the module's row. None of it is indexed, so that updates stay in
-- their page.
alter table module
    -- The furthest step at which it has been scanned, which tells a first attempt from a retest.
    add steps_tried smallint not null default 0,
    add failed      boolean not null default false,
    add scrapped    boolean not null default false,
    -- It has been through a reliability test, and nobody has released it for shipping.
    add sample      boolean not null default false,
    -- The holds in force; null when there is none.
    add holds       bigint[],
    add run_id      bigint,
    -- The module that it is fitted into.
    add host_id     bigint,
    add shipment_id bigint;

-- The steps at which its product requires measurements, so that a plain scan need not read the product.
alter table lot add measured_steps text[] not null default '{}';

create index event_defect on event (happened_at) where data ? 'defect';

-- A row without module_id stands for every module of the lot. The keys are the texts without what differs
-- between spellings.
create table component (
    id            bigint generated always as identity primary key,
    lot_id        bigint not null,
    module_id     bigint,
    -- The module on record that it is.
    child_id      bigint,
    event_id      bigint not null,
    removed_event bigint,
    part          text not null,
    lot           text,
    serial        text,
    part_key      text collate "C" not null,
    lot_key       text collate "C",
    serial_key    text collate "C",
    check (lot_key is not null or serial_key is not null)
);
create index on component (module_id) where module_id is not null;
create index on component (lot_id);
create index on component (lot_id) where module_id is null;
create index on component (lot_key);
create index on component (serial_key) where serial_key is not null;
create unique index component_in_one_place on component (serial_key, part_key, coalesce(lot_key, ''))
    where serial_key is not null and removed_event is null;
create unique index module_in_one_host on component (child_id) where child_id is not null and removed_event is null;

-- A whole lot's component that was taken out of one module.
create table component_exception (
    component_id bigint not null references component,
    module_id    bigint not null,
    event_id     bigint not null,
    primary key (component_id, module_id)
);

create sequence hold_number;
create sequence shipment_number;
create sequence run_number;

-- Its modules are those linked to its `held` events.
create table hold (
    id             bigint generated always as identity primary key,
    code           text collate "C" not null unique,
    match          jsonb not null,
    -- It also catches modules that come to match later.
    standing       boolean not null,
    reason         text not null,
    placed_by      text not null,
    placed_at      timestamptz not null default clock_timestamp(),
    released_by    text,
    released_at    timestamptz,
    release_reason text
);
create index on hold (id) where standing and released_at is null;

create table shipment (
    id              bigint generated always as identity primary key,
    code            text collate "C" not null unique,
    customer        text not null,
    order_reference text,
    address         text,
    containers      text[] not null,
    module_count    integer not null,
    shipped_by      text not null,
    shipped_at      timestamptz not null
);

-- What left, as it was packed then. A return does not take a row away.
create table shipment_item (
    shipment_id    bigint not null,
    module_id      bigint not null,
    box_id         bigint not null,
    pallet_id      bigint,
    returned_event bigint,
    primary key (shipment_id, module_id)
);

alter table container
    add shipment_id bigint references shipment,
    add constraint only_closed_containers_shipped check (shipment_id is null or closed);

-- One reliability test on samples of one lot. `plan` is the test as the product gave it at the draw.
create table run (
    id         bigint generated always as identity primary key,
    code       text collate "C" not null unique,
    lot_id     bigint not null references lot,
    plan       jsonb not null,
    chamber    text,
    drawn_at   timestamptz not null,
    started_at timestamptz,
    ended_at   timestamptz check (ended_at >= started_at),
    -- The interruptions. One that goes on has no upper end.
    pauses     tstzmultirange not null default '{}',
    result     text check (result in ('passed', 'failed', 'cancelled')),
    closed_by  text,
    closed_at  timestamptz,
    note       text,
    hold_id    bigint references hold
);
create index on run (lot_id);

-- `before` and `after` are its checks: {result, at, defect, measurements, judged}.
create table run_sample (
    run_id    bigint not null references run,
    module_id bigint not null,
    before    jsonb,
    after     jsonb,
    primary key (run_id, module_id)
);

create table run_reading (
    run_id    bigint not null references run,
    event_id  bigint not null,
    at        timestamptz not null,
    direction text,
    minutes   numeric,
    judged    jsonb not null,
    primary key (run_id, event_id)
);
