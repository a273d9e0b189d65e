-- A gap says that up to `skip` numbers of any serial stem of a day up to `until` may be on labels without
-- being on record. Issuing leaves them out, also for a stem that has no counter yet.
create function counter_gaps(args jsonb) returns jsonb language sql stable as $$
    select coalesce((select value from setting where name = 'counter_gaps'), '[]')
$$;

-- {count, until}: leaves out the next `count` of everything that is numbered.
create function counters_skip(args jsonb) returns jsonb language plpgsql as $$
declare
    skip bigint := args->'count';
    gap jsonb := jsonb_build_object('skip', skip, 'until', coalesce((args->>'until')::date, plant_date()));
    counters bigint;
begin
    -- Waits for lots that are being issued, whose new counters would otherwise be missed.
    lock table counter in exclusive mode;
    update counter set next = next + skip;
    get diagnostics counters = row_count;
    insert into setting values ('counter_gaps', jsonb_build_array(gap))
        on conflict (name) do update set value = setting.value || excluded.value;
    -- Events far outnumber serials, and other systems remember their ids.
    perform setval(oid, nextval(oid) - 1 + case when oid = pg_get_serial_sequence('event', 'id')::regclass
                                                then greatest(skip, 1000000000) else skip end)
    from pg_class where relkind = 'S' and relnamespace = 'lotmark'::regnamespace;
    perform setup_event('counters_advanced', format('Moved all counters ahead by %s', skip),
        jsonb_build_object('count', skip, 'until', gap->'until'));
    return jsonb_build_object('advanced', skip, 'until', gap->'until', 'counters', counters);
end $$;

-- Labels that were waiting at the time of a backup may have been printed since. Gives their number.
create function restore_doubt_labels() returns bigint language sql as $$
    with doubted as (
        update print_label set state = 'unknown', in_flight = false,
            note = 'It was waiting when the backup was taken, and may have been printed since.'
        where job_id in (select id from print_job where queued + in_flight > 0) and (state = 'queued' or in_flight)
        returning 1)
    select count(*) from doubted
$$;

-- {file, count, until}: the last step of a restore, whose commit makes the database one to serve.
create function restore_finish(args jsonb) returns jsonb language plpgsql as $$
declare
    result jsonb;
begin
    perform set_config('timezone', plant_zone(), true);
    result := jsonb_build_object('file', args->'file', 'advanced', 0,
        'schema_version', (select max(version) from migration),
        'labels_in_doubt', restore_doubt_labels(),
        'modules', (select coalesce(sum(count), 0) from batch),
        'last_event_at', (select recorded_at from event order by id desc limit 1));
    if (args->'count')::bigint > 0 then
        result := result || counters_skip(args);
    end if;
    perform setup_event('restored', 'Restored from a backup', result - 'file');
    drop schema lotmark_restoring;
    return result;
end $$;
