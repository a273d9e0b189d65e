-- The plant's shifts, by its clock. They are the same on every day, and there may be gaps between them.

-- A shift whose end is not after its start runs through midnight.
create function shift_rows(shifts jsonb) returns table (name text, starts time, ends time, place bigint) language sql stable as $$
    select shift->>'name', (shift->>'start')::time, (shift->>'end')::time, place
    from jsonb_array_elements(shifts) with ordinality listed(shift, place)
$$;

create function plant_shifts() returns jsonb language sql stable as $$
    select coalesce((select value from setting where name = 'shifts'), '[]')
$$;

create function shift_covers(starts time, ends time, moment time) returns boolean language sql immutable as $$
    select case when starts < ends then moment >= starts and moment < ends else moment >= starts or moment < ends end
$$;

-- A night shift belongs to the day on which it starts, so the next working day begins when it ends.
create function working_day_start() returns time language sql stable as $$
    select coalesce(max(ends), '00:00') from shift_rows(plant_shifts()) where ends <= starts
$$;

create function working_day(moment timestamptz) returns date language sql stable as $$
    select (moment::timestamp - working_day_start()::interval)::date
$$;

-- An expression for the name of the shift at the time `moment`, which is an expression too. It is null in a gap.
create function shift_expression(moment text) returns text language sql stable as $$
    with edge as (select distinct unnest(array[starts, ends, '00:00']) as at from shift_rows(plant_shifts()))
    select format('(%L::text[])[width_bucket(%s::time, %L::time[])]', array_agg(name order by at), moment, array_agg(at order by at))
    from edge left join shift_rows(plant_shifts()) on shift_covers(starts, ends, at)
$$;

-- The name of a shift as the plant has set it.
create function shift_find(typed text) returns text language plpgsql stable as $$
declare
    known text[] := array(select name from shift_rows(plant_shifts()));
    meant text := (select name from unnest(known) name where spelling_key(name) = spelling_key(typed));
begin
    if known = '{}' then
        perform refuse(422, 'unknown_shift', 'The plant has no shifts. An admin can set them under Reports, or with "lotmark shifts set".');
    elsif meant is null and typed is not null then
        perform refuse(422, 'unknown_shift', format('There is no shift "%s". Known: %s.', typed, listed_briefly(known)));
    end if;
    return meant;
end $$;

create function shifts_get(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('shifts', plant_shifts(), 'day_start', left(working_day_start()::text, 5), 'today', working_day(now()))
$$;

-- {shifts: [{name, start, end}]}. They are kept in the order of the working day.
create function shifts_put(args jsonb) returns jsonb language plpgsql as $$
declare
    given jsonb := (select coalesce(jsonb_agg(jsonb_build_object('name', name, 'start', to_char(starts, 'HH24:MI'),
                        'end', to_char(ends + interval '0', 'HH24:MI')) order by starts), '[]') from shift_rows(args->'shifts'));
begin
    perform refuse(422, 'invalid_request', format('The name of a shift needs a letter or a digit, and is "%s".', name))
    from shift_rows(given) where spelling_key(name) = '';
    perform refuse(422, 'invalid_request', case when spelling_key(a.name) = spelling_key(b.name)
        then format('Two shifts have the name "%s".', b.name)
        else format('The shifts "%s" and "%s" overlap. A scan can count for only one, so let one end when the other starts.', a.name, b.name) end)
    from shift_rows(given) a join shift_rows(given) b on a.place < b.place
    where spelling_key(a.name) = spelling_key(b.name) or shift_covers(a.starts, a.ends, b.starts) or shift_covers(b.starts, b.ends, a.starts);
    if given <> plant_shifts() then
        perform setting_put('shifts', given);
        perform setup_event('shifts_set', coalesce('Set the shifts to ' || string_agg(
                    format('%s %s-%s', name, left(starts::text, 5), left(ends::text, 5)), ', ' order by place), 'Removed the shifts'),
                jsonb_build_object('shifts', given)) from shift_rows(given);
    end if;
    return shifts_get('{}');
end $$;
