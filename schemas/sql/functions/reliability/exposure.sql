-- What the samples of a run went through, by the readings that people entered and by the log of its chamber.

-- The time in which the chamber's log counts. An interruption includes its two ends.
create function run_exposure(r run) returns tstzmultirange language sql stable as $$
    select case when r.started_at is null then '{}' else
        tstzmultirange(tstzrange(r.started_at, r.ended_at, '[]'))
        - coalesce((select range_agg(tstzrange(lower(pause), upper(pause), '[]')) from unnest(r.pauses) pause), '{}') end
$$;

create function spans_hours(spans tstzmultirange) returns numeric language sql immutable as $$
    select coalesce(sum(extract(epoch from upper(span)) - extract(epoch from lower(span))), 0) / 3600 from unnest(spans) span
$$;

create function run_event_id(r run, variadic kinds text[]) returns bigint language sql stable as $$
    select min(e.id) from event_link l join event e on e.id = l.event_id where l.kind = 'run' and l.target = r.id and e.kind = any(kinds)
$$;

-- A log does not say in which direction the samples lay, so it says nothing about a test that has directions.
create function run_takes_log(r run) returns boolean language sql immutable as $$
    select r.started_at is not null and not r.plan ? 'directions'
$$;

-- The values of one condition from the start to the end, also those during interruptions. A run that has been judged keeps
-- the logs that it was judged on.
create function run_values(r run, condition text) returns table (at timestamptz, value numeric, logged boolean, counts boolean)
language plpgsql stable as $$
declare
    exposure tstzmultirange := run_exposure(r);
    late bigint[] := array(select id from chamber_log where event_id > (select run_event_id(r, 'run_judged')));
begin
    return query
        select reading.at, j.value, false, not reading.at <@ r.pauses
        from run_reading reading, jsonb_to_recordset(reading.judged) j(name text, value numeric)
        where reading.run_id = r.id and j.name = condition and reading.at <@ tstzrange(r.started_at, r.ended_at, '[]')
        union all
        select v.at, v.value, true, v.at <@ exposure from chamber_value v
        where run_takes_log(r) and v.chamber_key = spelling_key(r.chamber) and v.name = condition
          and v.at between r.started_at and coalesce(r.ended_at, 'infinity') and v.log_id <> all(late);
end $$;

create function run_last_moment(r run) returns timestamptz language sql stable as $$
    select coalesce(r.ended_at, greatest(now(), r.started_at))
$$;

-- The times in which the samples were exposed for longer than `minutes` without a reading of the condition.
create function run_gaps(r run, condition text, minutes numeric) returns setof tstzrange language plpgsql stable strict as $$
declare
    longest interval := minutes * interval '1 minute';
begin
    return query
        select tstzrange(before, at)
        from (select at, lag(at) over (order by at) as before
              from (select at from run_values(r, condition) where counts
                    union all values (r.started_at), (run_last_moment(r))) moments) pairs
        where case when at - before > longest then round(spans_hours(tstzmultirange(tstzrange(before, at)) - r.pauses) * 60, 6) > minutes end
        order by 1;
end $$;

-- The phases must follow each other in order, beginning with any of them. A stay lasts from its first reading within the
-- phase's limits to its last, and an interruption ends it.
create function run_logged_cycles(r run) returns integer language plpgsql stable as $$
declare
    phases jsonb := r.plan->'cycles'->'phases';
    bands numrange[] := array(select limit_range(phase) from jsonb_array_elements(phases) phase);
    needed interval[] := array(select (phase->'minutes')::numeric * interval '1 minute' from jsonb_array_elements(phases) phase);
    place integer;
    stays integer := 0;
    since timestamptz;
    reading record;
begin
    for reading in select at, value from run_values(r, r.plan->'cycles'->>'condition') where counts order by at, value loop
        if stays = 0 and not coalesce(reading.value <@ bands[place], false) then
            place := (select min(other) from generate_subscripts(bands, 1) other where reading.value <@ bands[other]);
            since := null;
        end if;
        since := case when not coalesce(reading.value <@ bands[place], false) then null
                      when since is null or tstzrange(since, reading.at) && r.pauses then reading.at else since end;
        if reading.at - since >= needed[place] then
            stays := stays + 1;
            place := place % cardinality(bands) + 1;
            since := null;
        end if;
    end loop;
    return stays / cardinality(bands);
end $$;

-- Null when its plan has no cycles.
create function run_cycles(r run) returns integer language sql stable as $$
    select case when r.plan->'cycles' ? 'phases' then run_logged_cycles(r)
                when r.plan ? 'cycles' then (select coalesce(max((e.data->'cycles')::integer), 0)
                                             from run_reading reading join event e on e.id = reading.event_id where reading.run_id = r.id) end
$$;

create function minute_text(at timestamptz) returns text language sql stable as $$
    select to_char(at, 'YYYY-MM-DD HH24:MI')
$$;

-- What its hours and cycles lack, in sentences. `cycles` is what run_cycles gives, which may read a long log.
create function run_length_shortfalls(r run, cycles integer) returns setof text language sql stable as $$
    select format('It has %s of %s hours of exposure.', trim_scale(trunc(run_hours(r), 2)), trim_scale(round(plan_hours(r.plan), 2)))
    where run_hours(r) < plan_hours(r.plan)
    union all
    select format('It has %s of %s.', cycles, counted((r.plan->'cycles'->'count')::bigint, 'cycle'))
    where cycles < (r.plan->'cycles'->'count')::integer
$$;

-- The same for one condition.
create function run_condition_shortfalls(r run, condition text) returns setof text language plpgsql stable as $$
declare
    band numrange := limit_range(r.plan->'conditions'->condition);
    minutes numeric := r.plan->'reading_interval_minutes';
    seen record;
begin
    select count(*) as count, count(*) filter (where logged and not value <@ band) as outside,
           min(at) filter (where logged and not value <@ band) as first,
           min(value) filter (where logged) as lowest, max(value) filter (where logged) as highest
    into seen from run_values(r, condition) where counts;
    if seen.count = 0 then
        return next format('It has no reading of %s.', condition);
        return;
    elsif seen.outside > 0 then
        return next format('The chamber''s log has %s of %s outside the plan''s tolerance, first at %s. It ranges from %s to %s.',
                           counted(seen.outside, 'value'), condition, minute_text(seen.first), seen.lowest, seen.highest);
    end if;
    return query
        select format('It needs a reading of %s every %s, and has %s, first from %s to %s.', condition,
                      minutes || case minutes when 1 then ' minute' else ' minutes' end, counted(count(*), 'gap'),
                      minute_text(min(lower(gap))), minute_text(min(upper(gap))))
        from run_gaps(r, condition, minutes) gap having count(*) > 0;
end $$;
