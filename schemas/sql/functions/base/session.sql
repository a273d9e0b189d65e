create function setting_put(of_name text, given jsonb) returns void language sql as $$
    insert into setting values (of_name, given) on conflict (name) do update set value = excluded.value
$$;

create function plant_zone() returns text language sql stable as $$
    select coalesce((select value #>> '{}' from setting where name = 'timezone'), 'UTC')
$$;

create function plant_date(moment timestamptz default now()) returns date language sql stable as $$
    select (moment at time zone plant_zone())::date
$$;

create function current_actor() returns text language sql stable as $$
    select coalesce(nullif(current_setting('lotmark.actor', true), ''), 'system')
$$;

-- Scans of several actors share a transaction.
create function act_as(actor text) returns text language sql as $$
    select set_config('lotmark.actor', actor, true)
$$;

-- A session shows its time limit to others as the key of an advisory lock of this class.
create function session_lock_class() returns integer language sql immutable as $$
    select 9102
$$;

-- A commit's wait for the standby has no time limit, and goes on after its client has left. Cancelling the wait
-- would count as a success, so the session is ended. Gives how many were.
create function sessions_end_overdue(args jsonb) returns jsonb language plpgsql as $$
begin
    if not exists (select from pg_stat_activity where wait_event = 'SyncRep') then
        return '0';
    end if;
    return (
        select to_jsonb(count(*) filter (where pg_terminate_backend(pid)))
        from pg_stat_activity a join pg_locks l using (pid)
        where a.wait_event = 'SyncRep' and a.datname = current_database() and a.usename = current_user
          and l.locktype = 'advisory' and l.classid = session_lock_class() and l.objsubid = 2
          and a.query_start < now() - l.objid::bigint * interval '1 ms');
end $$;

-- Sets up a new connection: {timeout_ms, by_key}.
create function session_open(args jsonb) returns jsonb language plpgsql as $$
begin
    perform set_config('timezone', plant_zone(), false),
            set_config('datestyle', 'ISO, YMD', false),
            set_config('jit', 'off', false),
            set_config('default_transaction_isolation', 'read committed', false),
            set_config('statement_timeout', args->>'timeout_ms', false),
            set_config('idle_in_transaction_session_timeout', args->>'timeout_ms', false);
    perform pg_advisory_lock_shared(session_lock_class(), (args->'timeout_ms')::integer);
    -- An answer means committed, whatever the cluster's default is.
    if current_setting('synchronous_commit') = 'off' then
        perform set_config('synchronous_commit', 'on', false);
    end if;
    -- A plan cached while a table was small would go on reading all of it after a large issue.
    if (args->'by_key')::boolean then
        perform set_config('enable_seqscan', 'off', false);
    end if;
    return '{}';
end $$;

-- {timezone, default_timezone}: the first replaces the plant's zone, the second serves if it has none.
create function plant_start(args jsonb) returns jsonb language plpgsql as $$
declare
    stored text := (select value #>> '{}' from setting where name = 'timezone');
    zone text := coalesce(
        args->>'timezone', stored,
        (select name from pg_timezone_names where name = args->>'default_timezone'), 'UTC');
begin
    if zone is distinct from stored then
        -- PostgreSQL would also take "UTC+9", and read it as nine hours west.
        if not exists (select from pg_timezone_names where name = zone) then
            perform refuse(422, 'unknown_timezone',
                format('"%s" is not a time zone. Give a name such as Asia/Seoul or Asia/Taipei.', zone));
        end if;
        perform setting_put('timezone', to_jsonb(zone));
        perform setup_event('timezone_set', 'Set the time zone to ' || zone, jsonb_build_object('timezone', zone));
    end if;
    return jsonb_build_object('timezone', zone);
end $$;

-- {date}: a date, a time or nothing. Gives the plant's date for it from one reading of the clock.
create function plant_day(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object(
        'timezone', plant_zone(), 'now', now(), 'today', plant_date(),
        'date', case when length(args->>'date') = 10 then (args->>'date')::date
                     else plant_date(coalesce((args->>'date')::timestamptz, now())) end)
$$;

-- A restored plant may be a copy for a drill. Until a user confirms it, it must leave the real plant's printers,
-- webhooks and backups alone.
create function plant_is_unconfirmed() returns boolean language sql stable as $$
    select exists (select from setting where name = 'unconfirmed_restore')
$$;
