-- The options of an import under a name, as the parameters of POST /imports.
create table import_profile (
    id         text collate "C" primary key,
    definition jsonb not null,
    saved_by   text not null,
    saved_at   timestamptz not null default now()
);
