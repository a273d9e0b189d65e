-- The counters of serials, and the prefix of the site.

-- {stems: {STEM: its first number}}: locks the counters until the commit and gives each one's next number.
create function counters_lock(args jsonb) returns jsonb language sql as $$
    with locked as (
        insert into counter select key, value::bigint from jsonb_each(args->'stems') order by key
        on conflict (stem) do update set next = greatest(counter.next, excluded.next)
        returning stem, next)
    select jsonb_object_agg(stem, next) from locked
$$;

-- The same answer, with nothing locked or stored.
create function counters_read(args jsonb) returns jsonb language sql stable as $$
    select jsonb_object_agg(key, greatest(next, value::bigint)) from jsonb_each(args->'stems') left join counter on stem = key
$$;

-- {stems: {STEM: its next number}}
create function counters_advance(args jsonb) returns jsonb language sql as $$
    update counter set next = greatest(next, value::bigint) from jsonb_each(args->'stems') where stem = key;
    select '{}'::jsonb;
$$;

-- {stem, serial, sequence, last}: `serial`, which has that stem and sequence number, is the last that was used elsewhere.
-- `last` is the highest number that the scheme has.
create function counter_continue(args jsonb) returns jsonb language plpgsql as $$
declare
    wanted bigint := (args->'sequence')::bigint + 1;
    was bigint := counters_lock(jsonb_build_object('stems', jsonb_build_object(args->>'stem', 0)))->(args->>'stem');
    answer jsonb := jsonb_build_object('stem', args->'stem', 'after', args->'serial', 'next', wanted);
begin
    if was > wanted then
        perform refuse(409, 'counter_ahead', format(
            'The counter of %s is already past %s: its next number is %s. A counter never moves back. Leave it, or give a later serial.',
            args->>'stem', args->>'serial', was), jsonb_build_object('next', was));
    elsif was < wanted then
        update counter set next = wanted where stem = args->>'stem';
        perform setup_event('counter_moved', format('Moved the counter of %s ahead, to continue after %s', args->>'stem', args->>'serial'), answer);
    end if;
    return answer || warnings_json(array(
        select format('%s is the last possible serial of %s. No more of these can be issued.', args->>'serial', args->>'stem')
        where wanted > (args->'last')::bigint));
end $$;

create function site_get(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('prefix', (select value from setting where name = 'site_prefix'))
$$;

-- {prefix}
create function site_put(args jsonb) returns jsonb language plpgsql as $$
begin
    perform setting_put('site_prefix', to_jsonb(upper(args->>'prefix')));
    perform setup_event('site_prefix_set', 'Set the site prefix to ' || upper(args->>'prefix'), site_get('{}'));
    return site_get('{}');
end $$;

create function site_delete(args jsonb) returns jsonb language plpgsql as $$
begin
    delete from setting where name = 'site_prefix';
    if found then
        perform setup_event('site_prefix_removed', 'Removed the site prefix');
    end if;
    return site_get('{}');
end $$;
