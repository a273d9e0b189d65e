-- A serial with its scheme's separators. `pattern` has # for each mark, and is null for a scheme without any.
create function serial_printed(serial text, pattern text) returns text language sql immutable as $$
    select case when pattern is null then serial else
        rtrim(format(replace(pattern, '#', '%s'), variadic string_to_array(rpad(serial, length(pattern)), null)), ' -/._') end
$$;

-- A module's serials as its labels show them.
create function module_printed_serials(m module) returns text[] language sql stable as $$
    select array(select serial_printed(m.serials[place], marking->>'pattern')
                 from batch b, jsonb_array_elements(b.markings) with ordinality listed(marking, place)
                 where b.id = m.batch_id order by place)
$$;
