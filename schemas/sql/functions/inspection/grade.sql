-- A module's grade, given at a step or by quality.

-- As the product's `grades` write it; null when they lack it. A product without that list takes any.
create function grade_spelling(product text, given text) returns text language plpgsql stable as $$
declare
    grades jsonb := product_definition(product)->'grades';
begin
    return case when grades is null then given else
        (select grade from jsonb_array_elements_text(grades) grade where grade_key(grade) = grade_key(given) limit 1) end;
end $$;

-- Why a module cannot have this grade; null when it can.
create function grade_objection(m module, l lot, given text) returns jsonb language plpgsql stable as $$
declare
    product text := module_product(m, l);
    definition jsonb := product_definition(product);
begin
    if given is not null and grade_spelling(product, given) is null then
        return problem(422, 'unknown_grade', format('%s has no grade "%s". It has: %s.', product, given,
                                                    array_to_string(text_array(definition->'grades'), ', ')));
    elsif grade_key(given) is not distinct from grade_key(m.grade) then
        return null;
    end if;
    return state_objection(m, 'scrapped', 'shipped', case when definition->'packing'->'same' ? 'grade' then 'packed' end);
end $$;

create function grade_before(m module, later bigint) returns text language sql stable as $$
    select data->>'grade' from events_in_force() where module_id = m.id and id < later and data ? 'grade' order by id desc limit 1
$$;

-- After a change of grade. The module's label may show the former one, and the label of a box shows those in it.
create function grade_outdate_label(m module, former text) returns void language sql as $$
    select print_outdate('module', array[m.id], 'The module has another grade.') where former is not null;
    select print_on_change(c, null) from container c where id = m.box_id
$$;

-- {code, grade, reason}
create function module_grade(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
    l lot := (select lot from lot where id = m.lot_id);
    given text := grade_spelling(module_product(m, l), args->>'grade');
    added bigint;
begin
    perform refuse(grade_objection(m, l, args->>'grade'));
    if given is distinct from m.grade then
        update module set grade = given where id = m.id;
        added := event_append('graded', 'Graded ' || given || coalesce(': ' || (args->>'reason'), ''),
            jsonb_strip_nulls(jsonb_build_object('grade', given, 'former_grade', m.grade, 'reason', args->'reason')), m.id);
        perform grade_outdate_label(m, m.grade);
    end if;
    return module_answer(m.id) || jsonb_strip_nulls(jsonb_build_object('event', added));
end $$;
