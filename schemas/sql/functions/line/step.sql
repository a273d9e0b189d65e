-- Why a module may not pass a step. Each gives a problem, or null.

create function step_objection(m module, l lot, step text) returns jsonb language plpgsql stable as $$
declare
    due text := module_due(m, l);
    place integer := array_position(l.route, step);
    extra jsonb := jsonb_build_object('serial', m.serials[1], 'due', due);
    rest text := coalesce(due || ' is due.', 'Its route is complete.');
begin
    if place is null then
        return problem(409, 'step_not_in_route',
            format('The route of %s has no step "%s". %s', m.serials[1], step, rest), extra);
    elsif place <= m.steps_passed then
        return problem(409, 'already_passed', format('%s has already %s %s. %s', m.serials[1],
            case when step_is_optional(l.step_rules, step) then 'passed or skipped' else 'passed' end, step, rest), extra);
    end if;
    return problem(409, 'step_out_of_order', format('%s is not ready for %s: %s', m.serials[1], step, rest), extra);
end $$;

-- Whether a failed module may try this step again without a repair: it has failed nothing else, and has retests left.
create function step_allows_retest(m module, l lot, step text) returns boolean language plpgsql stable as $$
begin
    return (
        select coalesce(bool_and(kind = 'step' and data->>'step' = step) and count(*) <= (l.step_rules->step->'retests')::integer, false)
        from events_in_force()
        where module_id = m.id and data ? 'defect' and id > (
            select coalesce(max(id), 0) from events_in_force() where module_id = m.id and (kind = 'repaired' or data->>'result' = 'pass')));
end $$;

create function step_station_objection(step text, allowed jsonb, station text) returns jsonb language plpgsql stable as $$
begin
    if spelling_key(station) = any(spelling_keys(text_array(allowed))) then
        return null;
    end if;
    return problem(409, 'wrong_station', format('%s cannot be passed %s. Scan it at %s.', step,
                   coalesce('at ' || station, 'without a station'), array_to_string(text_array(allowed), ' or ')),
                   jsonb_build_object('stations', allowed));
end $$;

-- The minutes count from the module's latest pass of an earlier step, and a repair since then starts the least time
-- again. A repair that was entered after the scan's time does not say when it was made. `day` is that of a scan without a
-- time of day.
create function step_time_objection(m module, l lot, step text, at timestamptz, day tstzrange) returns jsonb language plpgsql stable as $$
declare
    rules jsonb := l.step_rules->step;
    before event := (select e from events_in_force() e
                     where module_id = m.id and kind = 'step' and data->>'result' = 'pass'
                       and array_position(l.route, data->>'step') < array_position(l.route, step) order by id desc limit 1);
    repaired timestamptz := (select max(happened_at) from events_in_force()
                             where rules ? 'min_minutes' and module_id = m.id and kind = 'repaired' and id > before.id and happened_at <= at);
    earliest timestamptz := greatest(before.happened_at, repaired) + (rules->'min_minutes')::float8 * interval '1 minute';
    latest timestamptz := before.happened_at + (rules->'max_minutes')::float8 * interval '1 minute';
begin
    if day @> latest or (day @> earliest and at < earliest) then
        return problem(409, 'time_needed', format('A date alone does not show whether %s was passed in its time after %s. Give the time of day.',
                                                  step, before.data->>'step'));
    elsif at < earliest and repaired is not null then
        return problem(409, 'too_early', format('%s needs %s minutes after the repair. Scan it again at %s or later.', step, rules->'min_minutes',
                       to_char(earliest + interval '59.999 seconds', 'YYYY-MM-DD HH24:MI')), jsonb_build_object('earliest_at', earliest));
    elsif at < earliest then
        return problem(409, 'too_early', format('%s needs %s minutes after %s. Scan it again at %s or later.', step, rules->'min_minutes',
                       before.data->>'step', to_char(earliest + interval '59.999 seconds', 'YYYY-MM-DD HH24:MI')),
                       jsonb_build_object('earliest_at', earliest));
    -- Stations' clocks may differ by as much as time_objection allows.
    elsif coalesce(upper(day), at) < before.happened_at - interval '5 minutes' then
        return problem(409, 'too_early', format('%s was passed at %s, so %s cannot have been passed before that. Check the time of the scan.',
                       before.data->>'step', to_char(before.happened_at, 'YYYY-MM-DD HH24:MI'), step),
                       jsonb_build_object('earliest_at', before.happened_at));
    elsif at > latest then
        return problem(409, 'too_late', format(
            '%s must be passed within %s minutes after %s, and that time ended at %s. Fail the module, and let its repair restart at %3$s.',
            step, rules->'max_minutes', before.data->>'step', to_char(latest, 'YYYY-MM-DD HH24:MI')), jsonb_build_object('latest_at', latest));
    end if;
    return null;
end $$;

-- `parts` are those that the scan brings. A lot without a count stands for all pieces of its part.
create function step_parts_objection(m module, l lot, step text, parts jsonb) returns jsonb language plpgsql stable as $$
declare
    listed jsonb := lot_definition(l)->'components';
begin
    return (
        select problem(409, 'component_required', format('To pass %s, %s needs %s. Scan its label with the module, or load it at the station.',
                       step, m.serials[1], string_agg(concat(case when needed > 1 then (needed - has) || ' more of ' end, name), ', ' order by name)),
                       jsonb_build_object('parts', array_agg(name order by name)))
        from jsonb_array_elements_text(l.step_rules->step->'parts') name, coalesce((listed->name->'count')::integer, 1) needed,
             lateral (select coalesce(sum(pieces), 0) from (
                 select max(coalesce(count, case when serial is null and position is null and repair_event is null then needed end, 1))
                 from (select * from module_components(m) where removed_event is null union all select * from component_rows(parts)) c
                 where part_key = spelling_key(name)
                 group by coalesce(position_key, serial_key, lot_bare(lot_key)), repair_event) distinct_ones(pieces)) found(has)
        where has < needed having count(*) > 0);
end $$;
