-- The rules on a product's limits and test plan that its JSON schema cannot state.

-- `field` is the path of the member at fault, so that a form can show the refusal beside it.
create function product_refuse(field text, detail text) returns void language sql stable as $$
    select refuse(422, 'invalid_product', detail, jsonb_strip_nulls(jsonb_build_object('field', field)))
$$;

-- `limits` holds the rule and its neighbours.
create function limit_check(rule jsonb, path text, limits jsonb default '{}', field text default null) returns void language plpgsql stable as $$
declare
    formula jsonb := coalesce(rule->'formula', rule->'from'->'formula');
    points jsonb := coalesce(rule->'points', limits->(rule->'from'->>'measurement')->'points');
    fault text := case
        when (rule ? 'nominal') <> (rule ? 'tolerance') then 'needs nominal and tolerance together'
        when rule ? 'nominal' and rule ?| '{min,max}' then 'takes either nominal and tolerance, or min and max'
        when limit_min(rule) > limit_max(rule) then format('has its min (%s) above its max (%s)', rule->'min', rule->'max')
        when (rule ? 'points') <> (rule ? 'formula') then 'needs points and formula together'
        when rule ? 'from' and rule ? 'points' then 'takes either points or from'
        when rule ? 'from' and points is null then
            format('is from "%s", which is not a measurement with points', rule->'from'->>'measurement')
        when rule->'possible'->'min' > rule->'possible'->'max' then 'has its possible.min above its possible.max'
        when formula ? 'over_points' and not formula ? 'over' then 'has formula.over_points but no formula.over'
        else (select format('has %s points, and its formula names point %s', points, place)
              from jsonb_array_elements(coalesce(formula->'of_points', '[]') || coalesce(formula->'over_points', '[]')) place
              where place > points limit 1) end;
begin
    if fault is not null then
        perform product_refuse(field, format('%s %s.', path, fault));
    end if;
end $$;

create function inspection_check(definition jsonb) returns void language plpgsql stable as $$
declare
    limits jsonb := coalesce(definition->'inspection'->'limits', '{}');
    required jsonb := definition->'inspection'->'required';
begin
    perform limit_check(value, 'inspection.limits.' || key, limits, 'inspection.limits.' || key) from jsonb_each(limits);
    perform product_refuse('inspection.required', format('inspection.required names the step "%s", which is not in the route.', step))
    from jsonb_object_keys(required) step where not definition->'route' ? step;
    perform product_refuse('inspection.required', format('inspection.required names "%s", which is not in inspection.limits.', name))
    from jsonb_each(required), jsonb_array_elements_text(value) name where not limits ? name;
    perform product_refuse('inspection.order', format('inspection.order names "%s", which is not in inspection.limits.', name))
    from jsonb_array_elements_text(definition->'inspection'->'order') name where not limits ? name;
end $$;

create function reliability_check(reliability jsonb) returns void language plpgsql stable as $$
declare
    test jsonb;
    field text;
    seen text[] := '{}';
begin
    if reliability->'required_to_ship' = 'true' and coalesce(reliability->'tests', '[]') = '[]' then
        perform product_refuse('reliability.required_to_ship', 'reliability.required_to_ship needs at least one test.');
    end if;
    for test in select jsonb_array_elements(reliability->'tests') loop
        field := format('reliability.tests[%s]', cardinality(seen));
        if test->>'id' = any(seen) then
            perform product_refuse(field || '.id', format('reliability.tests has "%s" twice.', test->>'id'));
        elsif test ? 'minutes_per_direction' and not test ? 'directions' then
            perform product_refuse(field || '.directions', format('The test %s has minutes_per_direction but no directions.', test->>'id'));
        end if;
        perform limit_check(rule, format('The condition %s of the test %s', key, test->>'id'), field => field || '.conditions.' || key)
        from jsonb_each(test->'conditions') conditions(key, rule);
        perform cycles_check(test, field || '.cycles');
        seen := seen || (test->>'id');
    end loop;
end $$;

create function gtin_check(gtin text) returns void language sql stable as $$
    select product_refuse('gtin', format('The gtin %s has a wrong check digit. After these digits it would be %s.', gtin, digit))
    from gs1_check_digit(left(gtin, -1)) digit where digit <> right(gtin, 1)
$$;

create function measured_steps(definition jsonb) returns text[] language sql immutable as $$
    select array(select jsonb_object_keys(definition->'inspection'->'required'))
$$;

create function definition_check(definition jsonb) returns void language plpgsql stable as $$
begin
    perform steps_check(definition), inspection_check(definition), reliability_check(definition->'reliability');
    perform gtin_check(definition->>'gtin');
    perform product_refuse('handling.storage_c.min', 'handling.storage_c has its min above its max.')
    where definition #> '{handling,storage_c,min}' > definition #> '{handling,storage_c,max}';
end $$;

-- {kind, id, definition, if_version}
create function product_put(args jsonb) returns jsonb language plpgsql as $$
declare
    steps text[] := measured_steps(args->'definition');
    stored jsonb;
begin
    perform definition_check(args->'definition');
    stored := document_put(args);
    -- A lot keeps its route, and so the measurements of a step that the product no longer has.
    update lot set measured_steps = kept
    from (select id, steps || array(select step from unnest(measured_steps) step where not args->'definition'->'route' ? step)
          from lot where product = args->>'id') now(id, kept)
    where lot.id = now.id and measured_steps <> kept;
    return stored || jsonb_build_object('retired', product_retirement(args->>'id'))
        || warnings_json(text_list(stored->'warnings') || steps_warnings(args->'definition'));
end $$;

-- A limit is {min, max} or {nominal, tolerance}.
create function limit_min(rule jsonb) returns numeric language sql immutable as $$
    select coalesce((rule->'min')::numeric, (rule->'nominal')::numeric - (rule->'tolerance')::numeric)
$$;

create function limit_max(rule jsonb) returns numeric language sql immutable as $$
    select coalesce((rule->'max')::numeric, (rule->'nominal')::numeric + (rule->'tolerance')::numeric)
$$;

create function product_definition(product text) returns jsonb language sql stable as $$
    select (document_find('product', product)).body
$$;

-- Sort by this, and then by name. It is null, and so last, for a measurement that inspection.order leaves out.
create function measurement_place(definition jsonb, name text) returns integer language sql immutable as $$
    select array_position(array(select jsonb_array_elements_text(definition->'inspection'->'order')), name)
$$;
