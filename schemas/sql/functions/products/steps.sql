-- A product's rules for its steps and parts.

-- The rules of each step that has any. `parts` names those that a module must have to pass it.
create function step_rules(definition jsonb) returns jsonb language sql immutable as $$
    select coalesce(jsonb_object_agg(step, rules) filter (where rules <> '{}'), '{}')
    from jsonb_array_elements_text(definition->'route') step,
         lateral (select coalesce(definition->'steps'->step, '{}') || jsonb_strip_nulls(jsonb_build_object('parts', jsonb_agg(key)))
                  from jsonb_each(definition->'components') where value->>'step' = step) found(rules)
$$;

create function step_is_optional(rules jsonb, step text) returns boolean language sql immutable as $$
    select coalesce(rules->step->'optional' = 'true', false)
$$;

-- See lot.next_required.
create function next_required(definition jsonb) returns smallint[] language sql immutable as $$
    select array(
        select min(place) filter (where not step_is_optional(definition->'steps', step)) over (order by place desc)
        from jsonb_array_elements_text(definition->'route') with ordinality steps(step, place) order by place)::smallint[]
$$;

create function steps_check(definition jsonb) returns void language plpgsql stable as $$
begin
    perform product_refuse('steps.' || step, format('steps.%s %s.', step, fault))
    from jsonb_each(definition->'steps') steps(step, rules), lateral (select case
        when not definition->'route' ? step then 'is not in the route'
        when rules ?| '{min_minutes,max_minutes}' and step = definition->'route'->>0 then
            'is the first step, so there is no pass before it from which its minutes could count'
        when rules->'min_minutes' > rules->'max_minutes' then 'has its min_minutes above its max_minutes' end) found(fault)
    where fault is not null;
    perform product_refuse(format('components.%s.step', key), format('components.%s names the step "%s", which is not in the route.', key, value->>'step'))
    from jsonb_each(definition->'components') where not definition->'route' ? (value->>'step');
    perform product_refuse('components', format('components needs one name for each part, with a letter or a digit, and has: %s.',
                                                string_agg(key, ', ')))
    from jsonb_object_keys(definition->'components') key group by spelling_key(key) having count(*) > 1 or spelling_key(key) = '';
end $$;

-- Scans may name a station that is not set up, so a plant that has set up none gets no warning about stations.
create function steps_warnings(definition jsonb) returns text[] language sql stable as $$
    select array(
        select format('The route has one name in several spellings, and each is a step of its own: %s.', string_agg(step, ', ' order by place))
        from jsonb_array_elements_text(definition->'route') with ordinality steps(step, place) group by spelling_key(step) having count(*) > 1
        union all
        select format('The step %s names the station "%s", which is not set up. The nearest is "%s".', step, named, nearest)
        from jsonb_each(definition->'steps') steps(step, rules), jsonb_array_elements_text(rules->'stations') named,
             nearest_text(named, array(select name from station)) nearest
        where nearest is not null and (station_named(named)).name is null)
$$;

-- The entry of `components` for a part, however it is spelled; null when the product lists none.
create function part_rules(definition jsonb, part_key text) returns jsonb language plpgsql immutable as $$
begin
    return (select value from jsonb_each(definition->'components') where spelling_key(key) = part_key);
end $$;
