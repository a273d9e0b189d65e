-- The rules on the cycles of a reliability test that the product's JSON schema cannot state.

create function limit_range(rule jsonb) returns numrange language sql immutable as $$
    select numrange(limit_min(rule), limit_max(rule), '[]')
$$;

-- `field` is the path of the cycles in the product.
create function cycles_check(test jsonb, field text) returns void language plpgsql stable as $$
declare
    phases jsonb := test->'cycles'->'phases';
    cycled text := test->'cycles'->>'condition';
begin
    if (phases is null) <> (cycled is null) then
        perform product_refuse(field || case when cycled is null then '.condition' else '.phases' end,
            format('The cycles of the test %s need condition and phases together.', test->>'id'));
    elsif cycled is not null and test->'conditions'->cycled is null then
        perform product_refuse(field || '.condition',
            format('The test %s cycles "%s", which is not one of its conditions.', test->>'id', cycled));
    end if;
    perform limit_check(phase, format('Phase %s of the test %s', place, test->>'id'), field => format('%s.phases[%s]', field, place - 1))
    from jsonb_array_elements(phases) with ordinality listed(phase, place);
    perform product_refuse(format('%s.phases[%s]', field, place - 1), format('Phase %s of the test %s %s.', place, test->>'id', fault))
    from jsonb_array_elements(phases) with ordinality listed(phase, place),
    lateral (select case
        when not limit_range(phase) && limit_range(test->'conditions'->cycled) then 'lies outside the limits of the condition ' || cycled
        when limit_range(phase) && limit_range(phases->(place::integer % jsonb_array_length(phases))) then
            'overlaps the phase that follows it, so a reading could belong to both' end) found(fault)
    where fault is not null;
end $$;
