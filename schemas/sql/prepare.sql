-- Begins the transaction in which a server brings the database up to date. The lock makes servers that
-- start together take turns.
set local client_min_messages = warning;
select pg_advisory_xact_lock(hashtext('lotmark schema'));
create schema if not exists lotmark;
create table if not exists lotmark.migration (
    version    integer primary key,
    name       text not null,
    applied_at timestamptz not null default now()
);
create table if not exists lotmark.function_set (
    only_row boolean primary key default true check (only_row),
    digest   text not null
);
set local search_path = lotmark;
