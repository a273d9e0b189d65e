-- For a part that takes any part number, and gets one that the product lists for another part. It is no refusal,
-- because the product has set no rule for this part, and one part number may serve as two parts.
create function part_mixup_warning(definition jsonb, c component) returns text language sql stable as $$
    select format('This %s has the part number %s, which is listed for the %s. Check that the right label was scanned.',
                  c.part, c.part_number, key)
    from jsonb_each(definition->'components')
    where c.part_number is not null and value ? 'part_numbers' and part_number_fits(value, c.part_number)
      and not coalesce(part_rules(definition, c.part_key) ? 'part_numbers', false)
    order by key limit 1
$$;
