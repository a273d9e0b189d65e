-- Which modules the events after `after_event`, up to `last_event`, are about: a row for the events that the filters on
-- history cannot tell apart, but by their time. A worker writes it, since an index for them would slow every scan.
create table scan_block (
    after_event bigint not null,
    last_event bigint not null,
    earliest timestamptz not null,
    latest timestamptz not null,
    is_scan boolean not null,
    station text,
    actor text not null,
    step text,
    defects text[],
    modules bigint[]
);
create index on scan_block (last_event);
