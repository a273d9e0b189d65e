-- The rules on a product's limits and test plan that its JSON schema cannot state.

-- `limits` holds the rule and its neighbours.
create function limit_check(rule jsonb, path text, limits jsonb default '{}') returns void language plpgsql stable as $$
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
        perform refuse(422, 'invalid_product', format('%s %s.', path, fault));
    end if;
end $$;

create function inspection_check(definition jsonb) returns void language plpgsql stable as $$
declare
    limits jsonb := coalesce(definition->'inspection'->'limits', '{}');
    required jsonb := definition->'inspection'->'required';
begin
    perform limit_check(value, 'inspection.limits.' || key, limits) from jsonb_each(limits);
    perform refuse(422, 'invalid_product', format('inspection.required names the step "%s", which is not in the route.', step))
    from jsonb_object_keys(required) step where not definition->'route' ? step;
    perform refuse(422, 'invalid_product', format('inspection.required names "%s", which is not in inspection.limits.', name))
    from jsonb_each(required), jsonb_array_elements_text(value) name where not limits ? name;
end $$;

create function reliability_check(reliability jsonb) returns void language plpgsql stable as $$
begin
    if reliability->'required_to_ship' = 'true' and coalesce(reliability->'tests', '[]') = '[]' then
        perform refuse(422, 'invalid_product', 'reliability.required_to_ship needs at least one test.');
    end if;
    perform refuse(422, 'invalid_product', format('reliability.tests has "%s" twice.', test->>'id'))
    from jsonb_array_elements(reliability->'tests') test group by test->>'id' having count(*) > 1;
    perform refuse(422, 'invalid_product', format('The test %s has minutes_per_direction but no directions.', test->>'id'))
    from jsonb_array_elements(reliability->'tests') test where test ? 'minutes_per_direction' and not test ? 'directions';
    perform limit_check(rule, format('The condition %s of the test %s', key, test->>'id'))
    from jsonb_array_elements(reliability->'tests') test, jsonb_each(test->'conditions') conditions(key, rule);
end $$;

create function gtin_check(gtin text) returns void language sql stable as $$
    select refuse(422, 'invalid_product', format('The gtin %s has a wrong check digit. After these digits it would be %s.', gtin, digit))
    from gs1_check_digit(left(gtin, -1)) digit where digit <> right(gtin, 1)
$$;

create function measured_steps(definition jsonb) returns text[] language sql immutable as $$
    select array(select jsonb_object_keys(definition->'inspection'->'required'))
$$;

-- {kind, id, definition}
create function product_put(args jsonb) returns jsonb language plpgsql as $$
declare
    steps text[] := measured_steps(args->'definition');
    stored jsonb;
begin
    perform steps_check(args->'definition'), inspection_check(args->'definition'), reliability_check(args->'definition'->'reliability');
    perform gtin_check(args->'definition'->>'gtin');
    perform refuse(422, 'invalid_product', 'handling.storage_c has its min above its max.')
    where args #> '{definition,handling,storage_c,min}' > args #> '{definition,handling,storage_c,max}';
    stored := document_put(args);
    update lot set measured_steps = steps where product = args->>'id' and measured_steps <> steps;
    return stored;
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
