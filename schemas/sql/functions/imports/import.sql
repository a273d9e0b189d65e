-- The record of an import: its progress, its outcome and its bad rows.

create function import_lock_key(id text) returns bigint language sql immutable as $$
    select hashtextextended('import ' || id, 0)
$$;

-- {id}, in the import's own transaction. The lock shows that the import is alive.
create function import_lock(args jsonb) returns jsonb language plpgsql as $$
begin
    if exists (select from import where id = args->>'id' and import_is_alive(id)) then
        perform refuse(409, 'import_id_used', format('Import %s is still running.', args->>'id'));
    end if;
    perform pg_advisory_xact_lock(import_lock_key(args->>'id'));
    -- Every row is found by key, in tables that may grow a thousandfold before they are next analysed.
    perform set_config('enable_seqscan', 'off', true);
    discard plans;
    return '{}';
end $$;

create function import_is_alive(id text) returns boolean language sql as $$
    select exists (select from pg_locks
                   where locktype = 'advisory' and objsubid = 1 and granted
                     and (classid::bigint << 32 | objid::bigint) = import_lock_key(id))
$$;

-- {id, actor, options}. An id may be used again unless its import was done.
create function import_begin(args jsonb) returns jsonb language plpgsql as $$
begin
    delete from import where id = args->>'id' and state <> 'done';
    insert into import (id, actor, options) values (args->>'id', args->>'actor', args->'options')
    on conflict do nothing;
    if not found then
        perform refuse(409, 'import_id_used', format('Import %s is done. Give each import a new id.', args->>'id'));
    end if;
    return '{}';
end $$;

-- Forgets attempts that changed nothing after 7 days, and then their bad rows, some at a time.
create function imports_expire(args jsonb) returns jsonb language sql as $$
    delete from import where state <> 'done' and started_at < now() - interval '7 days';
    with expired as (
        delete from import_error where ctid = any(array(
            select ctid from import_error e where not exists (select from import where number = e.import_number)
            limit 50000 for update skip locked))
        returning 1)
    select jsonb_build_object('count', count(*)) from expired;
$$;

create function import_error_page(of_import bigint, after bigint, size integer) returns jsonb
language sql stable as $$
    select page(jsonb_agg(jsonb_build_object('row', row_number, 'serial', serial, 'code', code, 'detail', detail)
                          order by row_number), size, 'row')
    from (select * from import_error where import_number = of_import and row_number > after
          order by row_number limit size + 1) listed
$$;

create function import_json(i import) returns jsonb language plpgsql as $$
begin
    -- The state is read again after the lock, since the import may have ended in between.
    if i.state = 'running' and not import_is_alive(i.id) then
        select * into i from import where number = i.number;
        i.state := replace(i.state, 'running', 'interrupted');
    end if;
    return '{"rows": null, "rows_done": 0, "added": 0, "unchanged": 0, "skipped": 0, "bad": 0, "phase": "reading",
             "columns": {}, "ignored_columns": [], "warnings": [], "lots": [], "detail": null}'
        || i.progress
        || jsonb_build_object('id', i.id, 'kind', i.options->'kind', 'name', i.options->'name', 'actor', i.actor,
               'dry_run', coalesce(i.options->'dry_run', 'false'), 'state', i.state, 'started_at', i.started_at,
               'finished_at', i.finished_at)
        || case when i.state = 'running' then '{}' else '{"phase": null}'::jsonb end;
end $$;

create function import_find(wanted text) returns import language plpgsql stable as $$
declare
    i import := (select import from import where id = wanted);
begin
    if i.id is null then
        perform refuse(404, 'unknown_import', format('There is no import "%s".', wanted));
    end if;
    return i;
end $$;

-- {id}: the record, with its first bad rows.
create function import_get(args jsonb) returns jsonb language sql as $$
    select import_json(i) || jsonb_build_object('errors', import_error_page(i.number, 0, 100)->'items')
    from import_find(args->>'id') i
$$;

-- {id, state, errors, details, and the counts}. Gives the record once the import has ended.
create function import_update(args jsonb) returns jsonb language plpgsql as $$
declare
    ended boolean := args->>'state' <> 'running';
    updated bigint;
begin
    update import set state = args->>'state', progress = (args - '{id,state,errors,details}'::text[]) || (args->'details'),
                      finished_at = case when ended then clock_timestamp() end
    where id = args->>'id' returning number into updated;
    -- A row that lists several modules may have a fault for each.
    insert into import_error as known
    select updated, (e->'row')::bigint, min(e->>'code'), min(e->>'serial'), string_agg(distinct e->>'detail', ' ')
    from jsonb_array_elements(args->'errors') e group by 2
    on conflict (import_number, row_number) do update set detail = known.detail || ' ' || excluded.detail;
    return case when ended then import_get(args) else '{}' end;
end $$;

-- {id, limit, after}
create function import_errors(args jsonb) returns jsonb language sql stable as $$
    select import_error_page((import_find(args->>'id')).number, coalesce((args->>'after')::bigint, 0), (args->'limit')::integer)
$$;

-- {limit, after}: newest first.
create function import_list(args jsonb) returns jsonb language sql as $$
    select page(jsonb_agg(import_json(i) - 'preview' order by number desc), (args->'limit')::integer, 'id')
    from import i where number = any(array(
        select number from import
        where not args ? 'after' or number < (select (import_find(args->>'after')).number)
        order by number desc limit (args->'limit')::integer + 1))
$$;

-- Applying rows gives {added, unchanged, warnings, errors}. An outcome is "added", "unchanged", a problem, or
-- {warning} for a row that counts as unchanged but may be new, or {warning, added}.
create function import_tally(given jsonb, outcomes jsonb[]) returns jsonb language sql stable as $$
    select jsonb_build_object(
        'added', count(*) filter (where outcome = '"added"' or outcome ? 'added'),
        'unchanged', count(*) filter (where outcome = '"unchanged"' or (outcome ? 'warning' and not outcome ? 'added')),
        'warnings', jsonb_agg(format('Row %s: %s', item->'row', outcome->>'warning')) filter (where outcome ? 'warning'),
        'errors', jsonb_agg(outcome || jsonb_build_object('row', item->'row', 'serial', coalesce(item->'serial', item->'code')))
                      filter (where outcome ? 'status'))
    from rows from (jsonb_array_elements(given), unnest(outcomes)) listed(item, outcome)
$$;

-- {pid}: a problem if that connection waits for a lock of an import, also by way of others that wait; else null.
create function import_in_the_way(args jsonb) returns jsonb language sql as $$
    with recursive blocker(pid) as (
        select pid from pg_stat_get_activity((args->'pid')::integer) where wait_event_type = 'Lock'
        union select unnest(pg_blocking_pids(pid)) from blocker)
    select problem(503, 'import_running',
                   format('This waits for the import of %s by %s, which is at row %s of %s. Nothing has been recorded yet.',
                          coalesce(i.options->>'name', i.id), i.actor, coalesce(i.progress->>'rows_done', '0'), i.progress->>'rows'),
                   jsonb_build_object('import_id', i.id))
    from blocker join pg_locks held using (pid)
    join import i on i.state = 'running' and import_lock_key(i.id) = (held.classid::bigint << 32 | held.objid::bigint)
    where held.locktype = 'advisory' and held.objsubid = 1 and held.granted limit 1
$$;
