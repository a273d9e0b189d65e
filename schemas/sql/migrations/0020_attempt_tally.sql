-- The first attempts at the steps, up to the event `attempts_reach`. A row has those of one step, station and operator,
-- with or without measurements, within a stretch of events and in the order of time.
-- A worker writes it, so the search for a cause and the measurements need not read each scan.
create table attempt_tally (
    step text,
    station text,
    actor text not null,
    is_measured boolean not null,
    lowest bigint not null,
    highest bigint not null,
    earliest timestamptz not null,
    latest timestamptz not null,
    modules bigint[] not null,
    events bigint[] not null,
    times timestamptz[] not null
);
-- Expanding compressed lists would take longer than reading them.
alter table attempt_tally alter modules set storage external, alter events set storage external, alter times set storage external;
create index on attempt_tally (highest);
create index on attempt_tally (latest);

alter table tally_mark add column attempts_reach bigint not null default 0;
