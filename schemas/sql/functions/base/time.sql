-- Times as callers write them. Without an offset, a time is in the plant's zone.

-- In the hour that the end of daylight saving repeats, PostgreSQL reads `given` as the `late` of two times.
create function time_early(given text, late timestamptz) returns timestamptz language sql stable as $$
    select case when late::timestamp <> (late - interval '1 hour')::timestamp and late::timestamp <> (late - interval '30 minutes')::timestamp
                     or given ~ '[Tt ].*[-+Zz]' then late
                when late::timestamp = (late - interval '1 hour')::timestamp then late - interval '1 hour'
                else late - interval '30 minutes' end
$$;

create function time_readings(given text, out early timestamptz, out late timestamptz) language plpgsql stable as $$
begin
    late := given;
    early := time_early(given, late);
end $$;

-- The first instant after a day, a minute or a second, whichever `given` names.
create function time_after(given text) returns timestamptz language sql stable as $$
    select given::timestamptz + case when given !~ ':' then interval '1 day' when given ~ '\.' then interval '1 microsecond'
                                     when given ~ '[Tt ]\d+:\d+:' then interval '1 second' else interval '1 minute' end
$$;

-- The day that a date without a time of day stands for, as in a file's row; null for a time.
create function time_whole_day(given text) returns tstzrange language sql stable as $$
    select case when given !~ ':' then tstzrange(given::timestamptz, time_after(given)) end
$$;

-- The time that a caller gives for something that has happened must not lie ahead.
create function time_objection(at timestamptz) returns jsonb language sql stable as $$
    select case when at > now() + interval '5 minutes' then
        problem(422, 'time_in_future', format('%s lies in the future. Check the station''s clock.', at)) end
$$;
