-- What an inspection comes to, from its result, its defect and its measurements.

create function required_measurements_objection(required jsonb, given jsonb, product text, step text) returns jsonb language plpgsql stable as $$
begin
    return (select problem(422, 'measurement_required', format('To pass %s, a module of %s needs %s.', step, product, string_agg(name, ', ')))
            from jsonb_array_elements_text(required) name where not coalesce(given ? name, false) having count(*) > 0);
end $$;

-- What a step that the product no longer has required when it last had it, as far as `limits` still know the measurements.
create function former_step_requires(product text, step text, limits jsonb) returns jsonb language sql stable as $$
    select jsonb_agg(name) from jsonb_array_elements_text((
        select body->'inspection'->'required'->step from document
        where kind = 'product' and id = product and body->'route' ? step order by version desc limit 1)) name
    where coalesce(limits, '{}') = '{}' or limits ? name
$$;

-- `given` is {result, defect, measurements} of a module of `product`. `step` is null outside the route.
create type inspection as (given jsonb, product text, step text);

-- For each, a problem, or {result, defect, measurements, judged, product_version} as history keeps it; null for a null.
-- A tester sends the same names again and again, so their gauges are kept from one to the next.
create function inspection_outcomes(inspections inspection[]) returns jsonb[] language plpgsql stable as $$
declare
    i inspection;
    product text;
    version integer;
    limits jsonb;
    route jsonb;
    required jsonb;
    wanted jsonb;
    names text[];
    gauges gauge[];
    measured jsonb;
    objection jsonb;
    judged jsonb;
    defect text;
    outcomes jsonb[] := '{}';
begin
    foreach i in array inspections loop
        if i.product is null then
            outcomes := array_append(outcomes, null);
            continue;
        elsif i.product is distinct from product then
            select d.id, d.version, d.body->'route', d.body->'inspection' into product, version, route, limits from document_find('product', i.product) d;
            required := limits->'required';
            limits := limits->'limits';
            names := null;
        end if;
        measured := measurements_read(i.given->'measurements', limits);
        if (measured ?& names and measured - names = '{}') is not true then
            names := case when measured is null then '{}' else measurement_names(measured) end;
            gauges := case when measured is null then '{}' else gauges_for(names, limits) end;
        end if;
        objection := coalesce(measurements_objection(measured, limits, product, names),
            case when i.given ? 'defect' and i.given->>'result' = 'pass' then
                problem(422, 'invalid_request', 'A pass cannot have a defect. Leave out one of the two.') end);
        if objection is null then
            judged := gauges_judge(gauges, measured);
            defect := coalesce(i.given->>'defect',
                               case when judged @> '[{"ok": false}]' then jsonb_path_query_first(judged, '$[*] ? (@.ok == false).name') #>> '{}' end,
                               case when i.given->>'result' = 'fail' then 'unspecified' end);
            wanted := case when route ? i.step then required->i.step when i.step is not null then former_step_requires(product, i.step, limits) end;
            if defect is null and wanted is not null then
                objection := required_measurements_objection(wanted, measured, product, i.step);
            end if;
        end if;
        outcomes := array_append(outcomes, coalesce(objection,
            case when measured is null then '{"result": "pass"}'
                 else jsonb_build_object('result', 'pass', 'measurements', measured, 'judged', judged, 'product_version', version) end
            || case when defect is null then '{}' else jsonb_build_object('result', 'fail', 'defect', defect) end));
    end loop;
    return outcomes;
end $$;

create function inspection_outcome(given jsonb, product text, step text) returns jsonb language sql stable as $$
    select (inspection_outcomes(array[row(given, product, step)::inspection]))[1]
$$;

-- "contrast_ratio 650 is below 700", for all that are out of limits; null when none is.
create function judged_faults(judged jsonb) returns text language sql immutable as $$
    select string_agg(case when value is null then name || ' cannot be computed'
                           when value <= min then format('%s %s is below %s', name, value, min)
                           else format('%s %s is above %s', name, value, max) end, ', ')
    from jsonb_to_recordset(judged) j(name text, value numeric, min numeric, max numeric, ok boolean) where not ok
$$;

-- ": mura (contrast_ratio 650 is below 700)", to end the summary of a failure; empty for a pass.
create function outcome_cause(outcome jsonb) returns text language sql immutable as $$
    select coalesce(': ' || case
        when faults is null then nullif(outcome->>'defect', 'unspecified')
        when outcome->'judged' @> jsonb_build_array(jsonb_build_object('name', outcome->'defect')) then faults
        else format('%s (%s)', outcome->>'defect', faults) end, '')
    from judged_faults(outcome->'judged') faults
$$;
