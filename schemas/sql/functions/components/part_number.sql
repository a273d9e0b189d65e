-- The part numbers that a product allows. A module on record that has no label counts with its product's id.

create function part_number_of(c component) returns text language plpgsql stable as $$
begin
    return coalesce(c.part_number, (select module_product(m, l) from module m join lot l on l.id = m.lot_id where m.id = c.child_id));
end $$;

create function part_number_fits(rules jsonb, part_number text) returns boolean language sql immutable as $$
    select part_number is null or not coalesce(rules ? 'part_numbers', false)
        or spelling_key(part_number) = any(spelling_keys(text_array(rules->'part_numbers')))
$$;

create function wrong_part(part text, part_number text, owner text, allowed text[]) returns jsonb language sql stable as $$
    select problem(409, 'wrong_part', format('This %s is part number %s, and %s takes only %s. Fetch the right part.',
                                             part, part_number, owner, array_to_string(allowed, ' or ')),
                   jsonb_build_object('part', part, 'part_number', part_number, 'part_numbers', allowed))
$$;

-- `definition` is that of the lot, if the caller has it at hand.
create function part_number_objection(l lot, parts jsonb, definition jsonb default null) returns jsonb language plpgsql stable as $$
begin
    definition := coalesce(definition, lot_definition(l));
    if not definition @? '$.components.*.part_numbers' then
        return null;
    end if;
    return (select wrong_part(c.part, number, l.product, text_array(rules->'part_numbers'))
            from component_rows(parts) c, part_rules(definition, c.part_key) rules, part_number_of(c) number
            where not part_number_fits(rules, number) limit 1);
end $$;

create function part_number_unchecked(part text) returns text language sql stable as $$
    select format('The part number of the %s was not checked, because only its lot or serial was given. Scan its whole label.', part)
$$;

-- A reel has had its warning when it was loaded.
create function part_number_warnings(l lot, parts jsonb, definition jsonb default null) returns text[] language plpgsql stable as $$
begin
    definition := coalesce(definition, lot_definition(l));
    if not definition @? '$.components.*.part_numbers' then
        return null;
    end if;
    return array(select part_number_unchecked(c.part) from component_rows(parts) c
                 where c.material_id is null and part_rules(definition, c.part_key) ? 'part_numbers' and part_number_of(c) is null
                 union all
                 select warning from component_rows(parts) c, part_mixup_warning(definition, c) warning
                 where c.material_id is null and c.part_number is not null and warning is not null);
end $$;
