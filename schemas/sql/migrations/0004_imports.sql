-- Each attempt at an import. All but the state 'done' or 'checked' is written beside the import's own
-- transaction, so that progress shows and a refusal is kept.
create table import (
    number      bigint generated always as identity primary key,
    id          text collate "C" not null unique,
    actor       text not null,
    options     jsonb not null,
    state       text not null default 'running' check (state in ('running', 'checked', 'done', 'refused')),
    progress    jsonb not null default '{}',
    started_at  timestamptz not null default now(),
    finished_at timestamptz
);
create index on import (started_at) where state <> 'done';

create table import_error (
    import_number bigint not null,
    row_number    bigint not null,
    code          text not null,
    serial        text,
    detail        text not null,
    primary key (import_number, row_number)
);
