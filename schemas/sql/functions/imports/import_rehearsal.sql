-- A dry run calls the same rule functions as an import, and is then rolled back. To keep its locks from the line, it
-- works on copies. The functions name their tables without a schema, so a temporary table of the same name stands in
-- for each table whose rows a scan locks. All else goes into the real tables until the rollback. The table lot has no copy,
-- because real tables refer to it, and a scan does not wait for its lock.
--
-- The functions that a session compiles meanwhile keep the copies' types, so the connection must not be used again.
-- Nor may it have been used before: a function that was compiled for the real types changes to the copies' when a
-- table is analysed, and then no longer fits its plans.

-- The test import_line names any table that is missing here. Those that are not `whole` are filled as the file names rows.
-- A table that refers to a copied one needs a copy too, since its key would not find a new row.
create function rehearsal_tables() returns table (name text, whole boolean) language sql immutable as $$
    values ('module', false), ('container', false), ('counter', true), ('material', true), ('label_due', true)
$$;

create function rehearsal_copy_table(name text, whole boolean) returns void language plpgsql as $$
declare
    numbered name;
begin
    execute format('create temporary table %I (like lotmark.%1$I including all) with (fillfactor = 80)', name);
    -- Functions take and give rows of the real table's type.
    execute format('create cast (pg_temp.%I as lotmark.%1$I) with inout as implicit', name);
    execute format('create cast (lotmark.%I as pg_temp.%1$I) with inout as implicit', name);
    for numbered in select attname from pg_attribute where attrelid = format('lotmark.%I', name)::regclass and attidentity <> '' loop
        execute format('alter table pg_temp.%I alter %I restart with 1000000000000000', name, numbered);
    end loop;
    if whole then
        execute format('insert into pg_temp.%I overriding system value select * from lotmark.%1$I', name);
    end if;
end $$;

-- The triggers of the copied tables name the real ones in full.
create function rehearsal_copy_triggers(home text) returns void language plpgsql set search_path = pg_catalog as $$
declare
    copied text := (select format('lotmark\.(%s)\M', string_agg(name, '|')) from lotmark_fn.rehearsal_tables());
    t record;
begin
    for t in select oid, tgfoid, tgfoid::regproc::text as called from pg_trigger
             where not tgisinternal and tgrelid::regclass::text ~ copied loop
        execute regexp_replace(replace(pg_get_functiondef(t.tgfoid), t.called, replace(t.called, 'lotmark', home)), copied, 'pg_temp.\1', 'g');
        execute regexp_replace(replace(pg_get_triggerdef(t.oid), t.called, replace(t.called, 'lotmark', home)), copied, 'pg_temp.\1', 'g');
    end loop;
end $$;

-- Call it after a savepoint. Advisory locks are granted at once, by functions that come before PostgreSQL's own.
create function rehearsal_begin(args jsonb) returns jsonb language plpgsql as $$
declare
    home text := 'lotmark_rehearsal_' || pg_backend_pid();
    lock record;
begin
    execute format('create schema %I', home);
    for lock in select proname, pg_get_function_arguments(oid) as taken, prorettype::regtype as given from pg_proc
                where pronamespace = 'pg_catalog'::regnamespace and proname ~ '^pg_(try_)?advisory_xact_lock' loop
        execute format('create function %I.%I(%s) returns %s language sql as ''select true''', home, lock.proname, lock.taken, lock.given);
    end loop;
    perform rehearsal_copy_table(name, whole) from rehearsal_tables();
    perform rehearsal_copy_triggers(home);
    perform set_config('search_path', format('%I, pg_catalog, pg_temp, %s', home, current_setting('search_path')), true);
    return '{}';
end $$;

-- {rows}: copies whatever any text in the rows names, with all that holds it and all that it holds. A lot brings its
-- modules only for a row without a serial. Only a name with its schema means the real table here.
create function rehearsal_cover(args jsonb) returns jsonb language plpgsql as $$
declare
    kinds text[];
    targets bigint[];
begin
    select array_agg(case when c.kind in ('module', 'lot') then c.kind else 'container' end), array_agg(c.target) into kinds, targets
    from (select distinct written #>> '{}' as written, item ? 'serial' as has_serial
          from jsonb_array_elements(args->'rows') item, jsonb_path_query(item, 'strict $.** ? (@.type() == "string")') written) texts,
         lateral (select written union select spelling_key(written)) spellings(typed), code_find(typed) c
    where c.kind in ('module', 'box', 'pallet') or (c.kind = 'lot' and not has_serial);
    while targets is not null loop
        with named(kind, target) as (select * from unnest(kinds, targets)),
        modules as (
            insert into module overriding system value
            select * from lotmark.module where id = any(array(select target from named where kind = 'module'))
            on conflict do nothing returning id, box_id, host_id),
        containers as (
            insert into container overriding system value
            select * from lotmark.container where id = any(array(select target from named where kind = 'container'))
            on conflict do nothing returning id, pallet_id),
        related(kind, target) as (
            select 'container', box_id from modules
            union select 'container', pallet_id from containers
            union select 'container', id from lotmark.container where pallet_id = any(array(select id from containers))
            union select 'module', host_id from modules
            union select 'module', child_id from component where module_id = any(array(select id from modules))
            union select 'module', id from lotmark.module where box_id = any(array(select id from containers))
            union select 'module', id from lotmark.module where lot_id = any(array(select target from named where kind = 'lot')))
        select array_agg(kind), array_agg(target) into kinds, targets from related where target is not null;
    end loop;
    return '{}';
end $$;
