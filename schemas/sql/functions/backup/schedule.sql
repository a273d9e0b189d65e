-- The backups that the service takes. A server holds an advisory lock from backup_begin until its connection ends.

create function backup_schedule() returns jsonb language sql stable as $$
    select coalesce((select value from setting where name = 'backups'), '{"enabled": true, "every_hours": 24, "at": "02:00", "keep": 7}')
$$;

-- The first time of the schedule after a moment. The times are those of the plant's clock. An interval of up to 12 hours
-- starts again each day, or one that does not divide the day would drift away from the time that was chosen.
create function backup_time_after(moment timestamptz) returns timestamptz language sql stable as $$
    select min(at) from backup_schedule() s, make_interval(hours => (s->'every_hours')::integer) stride, generate_series(0, 2) step,
        lateral (select case when stride <= '12 hours' then interval '24 hours' else stride end) repeated(cycle),
        date_bin(cycle, moment at time zone plant_zone(), date '2000-01-02' + (s->>'at')::time) start,
        generate_series(start + step * cycle, start + (step + 1) * cycle - interval '1 second', stride) clock,
        lateral (select clock at time zone plant_zone()) times(at)
    where at > moment
$$;

-- When the next backup is due, which is in the past for one that was missed; null for never.
create function backup_next_at() returns timestamptz language sql stable as $$
    select case when plant_is_unconfirmed() then null
                when last.state in ('requested', 'running') then last.started_at
                when (backup_schedule()->'enabled')::boolean then least(
                    backup_time_after(least(coalesce(last.started_at, since.applied_at), now())),
                    case when last.state = 'failed' then last.finished_at + interval '15 minutes' end) end
    from migration since left join (select * from backup order by id desc limit 1) last on true where since.version = 17
$$;

create function backup_json(b backup) returns jsonb language sql stable as $$
    select case when b.id is not null then to_jsonb(b) end
$$;

create function backup_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object(
        'schedule', backup_schedule(), 'next_at', backup_next_at(),
        'last_good', (select backup_json(b) from backup b where state = 'good' order by id desc limit 1),
        'items', array(select backup_json(b) from backup b
                       where state <> 'removed' and (state <> 'failed' or id in (select id from backup order by id desc limit 5))
                       order by id desc))
$$;

-- Asks for a backup now, unless one is already on its way.
create function backup_request(args jsonb) returns jsonb language plpgsql as $$
begin
    perform refuse(409, 'restore_unconfirmed', 'This plant was restored from a backup. It takes no backup until you confirm that it is the real one.')
    where plant_is_unconfirmed();
    perform pg_advisory_xact_lock(hashtextextended('backup queue', 0));
    insert into backup (state) select 'requested' where not exists (select from backup where state in ('requested', 'running'));
    return (select backup_json(b) from backup b order by id desc limit 1);
end $$;

-- {enabled, every_hours, at, keep}: what is left out stays as it is.
create function backup_schedule_put(args jsonb) returns jsonb language plpgsql as $$
begin
    insert into setting values ('backups', backup_schedule() || args) on conflict (name) do update set value = setting.value || args;
    perform setup_event('backup_schedule_set', 'Set the schedule of backups', backup_schedule());
    return backup_schedule();
end $$;

create function backup_is_due(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(coalesce(backup_next_at() <= now(), false))
$$;

-- {id, bytes, row_count} or {id, error}. Gives [{id, file, server}]: the files of that folder which are no longer to be kept.
create function backup_end(args jsonb) returns jsonb language plpgsql as $$
declare
    b backup;
begin
    update backup set state = case when args ? 'error' then 'failed' else 'good' end, finished_at = clock_timestamp(),
                      bytes = (args->'bytes')::bigint, row_count = (args->'row_count')::bigint, error = args->>'error'
    where id = (args->'id')::bigint returning * into b;
    delete from backup where state in ('failed', 'removed') and started_at < now() - interval '90 days';
    if b.state = 'failed' then
        perform setup_event('backup_failed', 'A backup failed: ' || b.error, jsonb_build_object('server', b.server, 'error', b.error));
        return '[]';
    end if;
    perform setup_event('backup_taken', 'Took backup ' || b.file, jsonb_build_object('server', b.server, 'file', b.file, 'bytes', b.bytes));
    return to_jsonb(array(
        select jsonb_build_object('id', id, 'file', file, 'server', server)
        from (select * from backup where state = 'good' order by id desc offset (backup_schedule()->'keep')::integer) old
        where folder = b.folder));
end $$;

-- {server, folder}: makes the backup that is due this connection's. Gives {id, file, expected_bytes}, or null.
create function backup_begin(args jsonb) returns jsonb language plpgsql as $$
declare
    b backup;
begin
    if not pg_try_advisory_lock(hashtextextended('backup', 0)) then
        return 'null';
    end if;
    perform pg_advisory_xact_lock(hashtextextended('backup queue', 0));
    perform backup_end(jsonb_build_object('id', id, 'error', 'The server stopped, or lost the database, during the backup.'))
    from backup where state = 'running';
    if not backup_is_due(args)::boolean then
        return 'null';
    end if;
    perform backup_request(args);
    update backup set state = 'running', started_at = clock_timestamp(), server = args->>'server', folder = args->>'folder',
                      file = format('scheduled-%s-%s.backup', to_char(now() at time zone plant_zone(), 'YYYY-MM-DD-HH24MI'), id)
    where state = 'requested' returning * into b;
    return jsonb_build_object('id', b.id, 'file', b.file, 'expected_bytes', coalesce(
        (select bytes from backup where state = 'good' order by id desc limit 1), pg_database_size(current_database()) / 10));
end $$;

-- {id}
create function backup_removed(args jsonb) returns jsonb language sql as $$
    update backup set state = 'removed' where id = (args->'id')::bigint;
    select '{}'::jsonb;
$$;

-- For the metrics. Times are in Unix seconds, and 0 stands for never.
create function safeguard_gauges(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object(
        'backup_at', coalesce(extract(epoch from good.started_at), 0), 'backup_bytes', coalesce(good.bytes, 0),
        'backup_failures', (select count(*) from backup where state = 'failed' and id > coalesce(good.id, 0)),
        'sealed_at', coalesce(extract(epoch from (seal_latest()).sealed_at), 0), 'unconfirmed', plant_is_unconfirmed()::integer)
    from (select) one left join (select * from backup where state = 'good' order by id desc limit 1) good on true
$$;
