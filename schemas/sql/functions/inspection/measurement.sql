-- Measurements against limits. All arithmetic is decimal, and limits are inclusive.

-- A statistic of the points at `places`, or of all. It is a fraction, so that a mean loses no digit.
create function points_statistic(points jsonb, statistic text, places jsonb) returns table (top numeric, bottom numeric)
language sql immutable rows 1 as $$
    select case statistic when 'min' then min(point::numeric) when 'max' then max(point::numeric)
                          when 'range' then max(point::numeric) - min(point::numeric)
                          when 'mean' then sum(point::numeric) else 1 end,
           case statistic when 'mean' then count(*) else 1 end::numeric
    from jsonb_array_elements(points) with ordinality listed(point, place)
    where places is null or places @> to_jsonb(place)
$$;

-- Null when it divides by zero, as for a panel that stays dark, or by so little that JSON could not carry the value.
create function formula_value(formula jsonb, points jsonb) returns numeric language plpgsql immutable as $$
begin
    return (
        select quotient
        from points_statistic(points, formula->>'of', formula->'of_points') a,
             points_statistic(points, formula->>'over', formula->'over_points') b,
             lateral (select round(a.top * b.bottom * case when formula->'percent' = 'true' then 100 else 1 end, 40)
                             / nullif(a.bottom * b.top, 0) offset 0) q(quotient)
        where quotient < 1e15);
end $$;

-- A text such as "450,5" is two points for a measurement that takes points, and else a number with a decimal comma.
-- It stays text where the comma could also mark thousands.
create function measurements_read(given jsonb, limits jsonb) returns jsonb language plpgsql immutable as $$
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

-- No module can have such a value, so it tells of the instrument and not of the module.
create function impossible_objection(name text, numbers jsonb, possible jsonb) returns jsonb language plpgsql stable as $$
begin
    return (
        select problem(422, 'invalid_measurement', format('%s cannot be %s: it is never %s. Check the instrument, and measure again.',
            name, number, case when number < possible->'min' then 'below ' || (possible->>'min') else 'above ' || (possible->>'max') end))
        from jsonb_array_elements(numbers) number
        where number < possible->'min' or number > possible->'max' limit 1);
end $$;

-- Why `given` cannot be judged by `limits`, which belong to `owner`; null when it can.
create function measurements_objection(given jsonb, limits jsonb, owner text) returns jsonb language plpgsql stable as $$
begin
    return (
        select objection from jsonb_each(given) measured(name, value), lateral (select limits->name) rules(rule),
        lateral (select case
            when jsonb_typeof(value) = 'string' and (rule is not null or coalesce(limits, '{}') = '{}') then
                problem(422, 'invalid_measurement', format('The comma in %s=%s could mark decimals or thousands. Write %s or %s.',
                    name, value #>> '{}', replace(value #>> '{}', ',', '.'), replace(value #>> '{}', ',', '')))
            when coalesce(limits, '{}') = '{}' then null
            when rule is null then
                problem(422, 'unknown_measurement', format('%s has no measurement "%s". It has: %s.', owner, name,
                    (select string_agg(key, ', ' order by key) from jsonb_object_keys(limits) key)))
            when not rule ? 'points' then case when jsonb_typeof(value) <> 'number' then
                problem(422, 'wrong_point_count', format('%s is one number, not a list.', name))
                else impossible_objection(name, jsonb_build_array(value), rule->'possible') end
            when jsonb_typeof(value) <> 'array' or jsonb_array_length(value) <> (rule->'points')::integer then
                problem(422, 'wrong_point_count', format('%s of %s takes %s points, not %s.', name, owner, rule->'points',
                    case jsonb_typeof(value) when 'array' then jsonb_array_length(value) else 1 end))
            when value @? '$[*] ? (@ < 0)' then
                problem(422, 'invalid_measurement', format('%s has a point below zero.', name))
            else impossible_objection(name, value, rule->'possible')
        end offset 0) found(objection)
        where objection is not null
        order by name limit 1);
end $$;

-- [{name, value, min, max, unit, formula, from, ok}]. Without limits, nothing is judged. A measurement that is given,
-- and that also follows from another's points, passes only if both values do.
create function measurements_judge(given jsonb, limits jsonb) returns jsonb language plpgsql stable as $$
begin
    return (
        select coalesce(jsonb_agg(item order by name), '[]') from (
            select distinct on (name) name, jsonb_strip_nulls(jsonb_build_object(
                'name', name, 'value', trim_scale(case when formula is not null then round(figure, 6) else figure end),
                'min', trim_scale(limit_min(rule)), 'max', trim_scale(limit_max(rule)), 'unit', rule->'unit', 'formula', formula,
                'from', nullif(source, name), 'ok', ok)) item
            from jsonb_each(limits) rules(name, rule),
            lateral (values (name, rule->'formula'), (rule->'from'->>'measurement', rule->'from'->'formula')) ways(source, formula),
            lateral (select case when formula is not null then formula_value(formula, given->source)
                                 else (given->source)::numeric end
                     where given ? source offset 0) f(figure),
            lateral (select coalesce(figure <@ numrange(limit_min(rule), limit_max(rule), '[]'), false)) j(ok)
            order by name, ok, source <> name) judged);
end $$;

-- "contrast_ratio 650 is below 700", for all that are out of limits; null when none is.
create function judged_faults(judged jsonb) returns text language sql immutable as $$
    select string_agg(case when value is null then name || ' cannot be computed'
                           when value <= min then format('%s %s is below %s', name, value, min)
                           else format('%s %s is above %s', name, value, max) end, ', ')
    from jsonb_to_recordset(judged) j(name text, value numeric, min numeric, max numeric, ok boolean) where not ok
$$;

-- Judges {result, defect, measurements} of a module of `product`. Gives a problem, or {result, defect,
-- measurements, judged, product_version} as history keeps it. `step` is null outside the route.
create function inspection_outcome(given jsonb, product text, step text) returns jsonb language plpgsql stable as $$
declare
    d document := document_find('product', product);
    limits jsonb := d.body->'inspection'->'limits';
    measured jsonb := measurements_read(given->'measurements', limits);
    objection jsonb := measurements_objection(measured, limits, product);
    judged jsonb;
    defect text;
    missing text;
begin
    if objection is not null then
        return objection;
    elsif given ? 'defect' and given->>'result' = 'pass' then
        return problem(422, 'invalid_request', 'A pass cannot have a defect. Leave out one of the two.');
    end if;
    judged := measurements_judge(measured, limits);
    defect := coalesce(given->>'defect', jsonb_path_query_first(judged, '$[*] ? (!(@.ok == true)).name') #>> '{}',
                       case when given->>'result' = 'fail' then 'unspecified' end);
    select string_agg(name, ', ') into missing from jsonb_array_elements_text(d.body->'inspection'->'required'->step) name
    where not coalesce(given->'measurements' ? name, false);
    if defect is null and missing is not null then
        return problem(422, 'measurement_required', format('To pass %s, a module of %s needs %s.', step, product, missing));
    end if;
    return jsonb_strip_nulls(jsonb_build_object('result', case when defect is null then 'pass' else 'fail' end, 'defect', defect))
        || case when given ? 'measurements' then
               jsonb_build_object('measurements', measured, 'judged', judged, 'product_version', d.version)
           else '{}' end;
end $$;

-- ": mura (contrast_ratio 650 is below 700)", to end the summary of a failure; empty for a pass.
create function outcome_cause(outcome jsonb) returns text language sql immutable as $$
    select coalesce(': ' || case
        when faults is null then nullif(outcome->>'defect', 'unspecified')
        when outcome->'judged' @> jsonb_build_array(jsonb_build_object('name', outcome->'defect')) then faults
        else format('%s (%s)', outcome->>'defect', faults) end, '')
    from judged_faults(outcome->'judged') faults
$$;
