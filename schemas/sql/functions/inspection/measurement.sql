-- Measurements against limits. All arithmetic is decimal, and limits are inclusive.
-- Each scan of a tester comes through here, so these are loops: starting a query costs more than judging a value.

-- [least, greatest, sum, count] of the points at `places`, or of all.
create function points_summary(points jsonb, places jsonb) returns numeric[] language plpgsql immutable as $$
declare
    numbers numeric[] := translate(points::text, '[]', '{}');
    point numeric;
    low numeric;
    high numeric;
    total numeric;
begin
    if places is not null then
        numbers := array(select number from unnest(numbers) with ordinality listed(number, place) where places @> to_jsonb(place));
    end if;
    foreach point in array numbers loop
        low := least(low, point);
        high := greatest(high, point);
        total := coalesce(total + point, point);
    end loop;
    return array[low, high, total, cardinality(numbers)];
end $$;

-- A statistic is a fraction, [top, bottom], so that a mean loses no digit.
create function points_statistic(summary numeric[], statistic text) returns numeric[] language sql immutable as $$
    select case statistic when 'min' then array[summary[1], 1] when 'max' then array[summary[2], 1]
                          when 'range' then array[summary[2] - summary[1], 1] when 'mean' then summary[3:4] else '{1,1}' end
$$;

-- Null when it divides by zero, as for a panel that stays dark, or by so little that JSON could not carry the value.
create function formula_value(formula jsonb, points jsonb) returns numeric language plpgsql immutable as $$
declare
    summary numeric[] := points_summary(points, formula->'of_points');
    other numeric[] := case when formula ?| '{of_points,over_points}' then points_summary(points, formula->'over_points') else summary end;
    a numeric[] := points_statistic(summary, formula->>'of');
    b numeric[] := points_statistic(other, formula->>'over');
    quotient numeric := round(a[1] * b[2] * case when formula->'percent' = 'true' then 100 else 1 end, 40) / nullif(a[2] * b[1], 0);
begin
    return case when quotient < 1e15 then quotient end;
end $$;

-- A text such as "450,5" is two points for a measurement that takes points, and else a number with a decimal comma.
-- It stays text where the comma could also mark thousands.
create function measurements_read_texts(given jsonb, limits jsonb) returns jsonb language plpgsql immutable as $$
begin
    return (
        select given || coalesce((
            select jsonb_object_agg(name, case
                when limits->name ? 'points' then to_jsonb(string_to_array(written, ',')::numeric[])
                when written ~ '^[-+]?[1-9][0-9]{0,2},[0-9]{3}$' then value
                else to_jsonb(replace(written, ',', '.')::numeric) end)
            from jsonb_each(given) measured(name, value), lateral (select value #>> '{}') t(written)
            where jsonb_typeof(value) = 'string'), '{}'));
end $$;

create function measurements_read(given jsonb, limits jsonb) returns jsonb language sql immutable as $$
    select case when given @? 'strict $.* ? (@.type() == "string")' then measurements_read_texts(given, limits) else given end
$$;

-- No module can have such a value, so it tells of the instrument and not of the module.
create function impossible_objection(name text, number jsonb, possible jsonb) returns jsonb language sql stable as $$
    select case when number < possible->'min' or number > possible->'max' then
        problem(422, 'invalid_measurement', format('%s cannot be %s: it is never %s. Check the instrument, and measure again.',
            name, number, case when number < possible->'min' then 'below ' || (possible->>'min') else 'above ' || (possible->>'max') end)) end
$$;

create function points_objection(name text, points jsonb, rule jsonb, owner text) returns jsonb language plpgsql stable as $$
declare
    given integer := case jsonb_typeof(points) when 'array' then jsonb_array_length(points) end;
    objection jsonb;
begin
    if given is distinct from (rule->'points')::integer then
        return problem(422, 'wrong_point_count', format('%s of %s takes %s points, not %s.', name, owner, rule->'points', coalesce(given, 1)));
    elsif points @? '$[*] ? (@ < 0)' then
        return problem(422, 'invalid_measurement', format('%s has a point below zero.', name));
    end if;
    rule := rule->'possible';
    for place in 0..given - 1 loop
        objection := impossible_objection(name, points->place, rule);
        exit when objection is not null;
    end loop;
    return objection;
end $$;

create function measurement_names(given jsonb) returns text[] language plpgsql immutable as $$
begin
    return array(select jsonb_object_keys(given) order by 1);
end $$;

-- Why `given` cannot be judged by `limits`, which belong to `owner`; null when it can. The caller may have its `names`.
create function measurements_objection(given jsonb, limits jsonb, owner text, names text[] default null) returns jsonb language plpgsql stable as $$
declare
    unlimited boolean := coalesce(limits, '{}') = '{}';
    name text;
    value jsonb;
    rule jsonb;
    objection jsonb;
begin
    foreach name in array coalesce(names, measurement_names(given)) loop
        value := given->name;
        rule := limits->name;
        if jsonb_typeof(value) = 'string' and (rule is not null or unlimited) then
            return problem(422, 'invalid_measurement', format('The comma in %s=%s could mark decimals or thousands. Write %s or %s.',
                name, value #>> '{}', replace(value #>> '{}', ',', '.'), replace(value #>> '{}', ',', '')));
        end if;
        continue when unlimited;
        if rule is null then
            return problem(422, 'unknown_measurement', format('%s has no measurement "%s". It has: %s.', owner, name,
                (select string_agg(key, ', ' order by key) from jsonb_object_keys(limits) key)));
        elsif rule ? 'points' then
            objection := points_objection(name, value, rule, owner);
        elsif jsonb_typeof(value) <> 'number' then
            return problem(422, 'wrong_point_count', format('%s is one number, not a list.', name));
        else
            objection := impossible_objection(name, value, rule->'possible');
        end if;
        exit when objection is not null;
    end loop;
    return objection;
end $$;

-- A limit, ready for the values of the measurement `source`. `item` is what their items of measurements_judge share.
create type gauge as (name text, source text, formula jsonb, low numeric, high numeric, item jsonb);

-- The gauges that measurements of these names reach. A limit's own comes before one that follows from another's points.
create function gauges_for(names text[], limits jsonb) returns gauge[] language plpgsql stable as $$
begin
    return array(
        select row(name, source, formula, low, high, jsonb_strip_nulls(jsonb_build_object('name', name, 'min', low, 'max', high,
                   'unit', rule->'unit', 'formula', formula, 'from', case when derived then source end)))::gauge
        from (select *, trim_scale(limit_min(rule)) as low, trim_scale(limit_max(rule)) as high
              from jsonb_each(limits) listed(name, rule),
                   lateral (values (false, name, rule->'formula'), (true, rule->'from'->>'measurement', rule->'from'->'formula')) fed(derived, source, formula)
              where (name = any(names) or rule ? 'from') and source = any(names) order by name, derived) reached);
end $$;

-- A measurement that is given, and that also follows from another's points, passes only if both values do.
create function gauges_judge(gauges gauge[], given jsonb) returns jsonb language plpgsql stable as $$
declare
    g gauge;
    figure numeric;
    ok boolean;
    last_name text;
    judged jsonb[] := '{}';
begin
    foreach g in array gauges loop
        continue when g.name = last_name and not ok;
        figure := case when g.formula is null then (given->g.source)::numeric else formula_value(g.formula, given->g.source) end;
        ok := figure is not null and (figure < g.low or figure > g.high) is not true;
        continue when g.name = last_name and ok;
        judged[cardinality(judged) + (g.name is distinct from last_name)::integer] := case when figure is null then g.item || '{"ok": false}'
            else g.item || jsonb_build_object('value', trim_scale(case when g.formula is null then figure else round(figure, 6) end), 'ok', ok) end;
        last_name := g.name;
    end loop;
    return to_jsonb(judged);
end $$;

-- [{name, value, min, max, unit, formula, from, ok}]. Without limits, nothing is judged.
create function measurements_judge(given jsonb, limits jsonb) returns jsonb language sql stable as $$
    select gauges_judge(gauges_for(measurement_names(given), limits), given)
$$;
