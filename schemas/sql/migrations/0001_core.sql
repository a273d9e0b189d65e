create function refuse_rewrite() returns trigger language plpgsql as $$
begin
    raise exception 'the table % is history: rows are only ever added', tg_table_name
        using errcode = 'restrict_violation', hint = 'Correct a mistake with a later event.';
end $$;

create table setting (
    name  text primary key,
    value jsonb not null
);

-- Schemes, products and templates. A change is a new version.
create table document (
    kind     text not null,
    id       text collate "C" not null,
    version  integer not null,
    body     jsonb not null,
    builtin  boolean not null,
    actor    text not null,
    saved_at timestamptz not null default now(),
    primary key (kind, id, version)
);

create table station (
    name    text primary key,
    line    text,
    step    text,
    printer text
);

create table account (
    name       text primary key,
    role       text not null check (role in ('viewer', 'operator', 'quality', 'admin')),
    created_at timestamptz not null default now()
);

create table token (
    id         bigint generated always as identity primary key,
    digest     text not null unique,
    account    text not null references account,
    label      text not null,
    created_at timestamptz not null default now(),
    revoked_at timestamptz
);

-- The first answer to each Idempotency-Key. `key` is a hash of the key and its account.
create table answer (
    key      uuid primary key,
    request  uuid not null,
    given_at timestamptz not null default now(),
    status   smallint not null,
    body     text not null
);
create index on answer using brin (given_at);

-- Everything that can be scanned, so that no two things of any kind share a barcode.
-- This table, module and event are loaded in bulk or on every scan. They have no foreign keys, which
-- would cost more than the rows; nothing that they point at is ever deleted.
create table code (
    target bigint not null,
    code   text collate "C" primary key,
    kind   text not null
);

-- `stem` is the printed text with its sequence masked.
create table counter (
    stem text collate "C" primary key,
    next bigint not null
);

create sequence lot_number;
create sequence box_number;
create sequence pallet_number;

-- A lot keeps the route that its product had, so that a change strands no module on the line.
create table lot (
    id         bigint generated always as identity primary key,
    code       text collate "C" not null unique,
    product    text collate "C" not null,
    route      text[] not null,
    reference  text,
    created_at timestamptz not null default now()
);
create index on lot (product);

-- The modules of a lot that came on record together and whose serials differ in their sequence alone.
create table batch (
    id         bigint generated always as identity primary key,
    lot_id     bigint not null references lot,
    event_id   bigint not null,
    count      integer not null check (count between 1 and 1000000),
    -- The days on which they can have been made: a whole month for a registered mark that has no day.
    made_on    date not null,
    made_until date not null,
    -- For each serial: {scheme, version, fields, sequence_at, sequence_width}.
    markings   jsonb not null,
    -- 'name=value' in lower case, for each spelling of each field.
    terms      text[] not null
);
create index on batch (lot_id);
create index on batch (event_id);
create index on batch using gin (terms);

create table container (
    id           bigint generated always as identity primary key,
    code         text collate "C" not null unique,
    kind         text not null check (kind in ('box', 'pallet')),
    product      text collate "C" not null,
    capacity     integer not null check (capacity > 0),
    count        integer not null default 0,
    closed       boolean not null default false,
    pallet_id    bigint references container,
    -- The event that put it on its pallet, which gives the order of packing.
    packed_event bigint,
    station      text,
    opened_at    timestamptz not null default now(),
    closed_at    timestamptz,
    constraint container_not_overfilled check (count between 0 and capacity),
    constraint only_closed_boxes_on_pallets check (pallet_id is null or (kind = 'box' and closed))
);
create index on container (pallet_id) where pallet_id is not null;
create index on container (product, kind) where not closed;

-- A module's id is batch_id * 2^20 + its place in the batch, so issuing needs no lock for ids.
-- Spare room in each page lets a scan's update stay there and touch no index.
create table module (
    id           bigint primary key,
    batch_id     bigint not null,
    lot_id       bigint not null,
    box_id       bigint,
    packed_event bigint,
    steps_passed smallint not null default 0,
    serials      text[] collate "C" not null
) with (fillfactor = 80);
create index on module (lot_id);
create index on module (box_id) where box_id is not null;

-- Keeps container.count true, so that its constraint holds whoever writes.
create function count_contents() returns trigger language plpgsql as $$
declare
    source bigint;
    destination bigint;
begin
    if tg_table_name = 'module' then
        source := old.box_id;
        destination := new.box_id;
    else
        source := old.pallet_id;
        destination := new.pallet_id;
    end if;
    update lotmark.container set count = count - 1 where id = source;
    update lotmark.container set count = count + 1 where id = destination;
    return null;
end $$;
create trigger count_contents after update of box_id on module
    for each row execute function count_contents();
create trigger count_contents after update of pallet_id on container
    for each row execute function count_contents();

create table event (
    id          bigint generated always as identity primary key,
    module_id   bigint,
    happened_at timestamptz not null,
    recorded_at timestamptz not null default clock_timestamp(),
    kind        text not null,
    actor       text not null,
    station     text,
    summary     text not null,
    data        jsonb not null
);
create index on event (module_id) where module_id is not null;
create index on event using brin (happened_at) with (autosummarize = on);

-- Whose history an event stands in, besides that of event.module_id. `kind` is that of code.kind.
create table event_link (
    target   bigint not null,
    event_id bigint not null,
    kind     text collate "C" not null,
    primary key (kind, target, event_id)
);
create index on event_link (event_id);

create trigger append_only before update or delete or truncate on event
    for each statement execute function refuse_rewrite();
create trigger append_only before update or delete or truncate on event_link
    for each statement execute function refuse_rewrite();
create trigger append_only before update or delete or truncate on document
    for each statement execute function refuse_rewrite();
create trigger append_only before update or delete or truncate on code
    for each statement execute function refuse_rewrite();
