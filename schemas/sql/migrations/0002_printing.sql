create sequence printer_epoch;

create table printer (
    name        text primary key,
    -- The body of PUT /printers/{name}.
    definition  jsonb not null,
    revision    bigint not null default nextval('printer_epoch'),
    -- Changes whenever a sender takes the printer over, which shuts the former sender out.
    epoch       bigint,
    -- It has answered a status query, so its silence means trouble.
    answers     boolean not null default false,
    -- It may hold half a label.
    interrupted boolean not null default false,
    status      jsonb,
    status_at   timestamptz
);
insert into printer (name, definition) values ('folder', '{"uri": "folder:labels", "language": "pdf", "dpi": 300}');

create table print_job (
    id            bigint generated always as identity primary key,
    printer       text not null,
    lot_id        bigint references lot,
    template      text,
    -- {TEMPLATE: version} as checked when the job was taken, so that a change cannot reach a job midway.
    versions      jsonb not null default '{}',
    reason        text,
    actor         text not null,
    station       text,
    created_at    timestamptz not null default now(),
    cancelled_at  timestamptz,
    -- No label before this one is queued.
    next_position integer not null default 1,
    -- The positions between which the labels in flight lie.
    batch_first   integer,
    batch_last    integer,
    -- Its labels by state, so that following a job of a million costs no more than following a job of one.
    total         integer not null default 0,
    queued        integer not null default 0,
    in_flight     integer not null default 0,
    sent          integer not null default 0,
    confirmed     integer not null default 0,
    verified      integer not null default 0,
    unknown       integer not null default 0,
    failed        integer not null default 0,
    cancelled     integer not null default 0
);
create index on print_job (printer, id) where queued + in_flight + unknown > 0;

-- Whoever changes labels locks their job first. Like module, it is loaded in bulk and has no foreign key.
create table print_label (
    job_id           bigint not null,
    target           bigint,
    sent_at          timestamptz,
    position         integer not null,
    template_version integer,
    -- Sent, with its fate still open. If its sender dies now, it becomes unknown.
    in_flight        boolean not null default false,
    reprint          boolean not null default false,
    outdated         boolean not null default false,
    kind             text not null check (kind in ('module', 'box', 'pallet', 'test')),
    state            text not null default 'queued'
        check (state in ('queued', 'sent', 'confirmed', 'verified', 'unknown', 'failed', 'cancelled')),
    template         text,
    note             text,
    primary key (job_id, position),
    check (state = 'sent' or not in_flight)
);
create index on print_label (target, kind);
create index on print_label (job_id, position) where state = 'unknown';

create function count_print_labels() returns trigger language plpgsql as $$
begin
    update lotmark.print_job job set
        queued = job.queued + change.queued, in_flight = job.in_flight + change.in_flight,
        sent = job.sent + change.sent, confirmed = job.confirmed + change.confirmed,
        verified = job.verified + change.verified, unknown = job.unknown + change.unknown,
        failed = job.failed + change.failed, cancelled = job.cancelled + change.cancelled
    from (select job_id, sum(sign * in_flight::int) as in_flight,
                 sum(sign * (state = 'queued')::int) as queued, sum(sign * (state = 'sent')::int) as sent,
                 sum(sign * (state = 'confirmed')::int) as confirmed, sum(sign * (state = 'verified')::int) as verified,
                 sum(sign * (state = 'unknown')::int) as unknown, sum(sign * (state = 'failed')::int) as failed,
                 sum(sign * (state = 'cancelled')::int) as cancelled
          from (select job_id, state, in_flight, -1 as sign from old_rows
                union all select job_id, state, in_flight, 1 from new_rows) moves
          group by job_id) change
    where job.id = change.job_id;
    return null;
end $$;
create trigger count_print_labels after update on print_label
    referencing old table as old_rows new table as new_rows
    for each statement execute function count_print_labels();

-- The last event that has been searched for scans that verify a label.
create table print_verification (
    only_row boolean primary key default true check (only_row),
    event_id bigint not null
);
insert into print_verification (event_id) values (0);

alter table container add column sscc text collate "C";
