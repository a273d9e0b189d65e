-- Functions hold no data, so a release replaces them all. They have a schema of their own, and no table,
-- index or trigger may depend on one.
drop schema if exists lotmark_fn cascade;
create schema lotmark_fn;
set local search_path = lotmark_fn, lotmark;
-- The files load in the order of their names, not of their calls.
set local check_function_bodies = off;
