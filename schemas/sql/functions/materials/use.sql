-- What a scan takes from the reels at its station. `loaded` is what materials_for_scan gives.

-- The components that were loaded at the scan's time, each with its material_id; null when it is not to wait and
-- would have to. A reel stays out when the scan names that part itself, when the product fits the part at another
-- step, and when the module comes for a retest with the part in it.
create function materials_for_scan(m module, l lot, scan jsonb, at timestamptz, wait boolean) returns jsonb language plpgsql as $$
declare
    key text := spelling_key(scan->>'station');
    definition jsonb;
begin
    if not exists (select from material where station_key = key and coalesce(unloaded_at, 'infinity') > coalesce(at, now())) then
        return '[]';
    elsif wait then
        perform pg_advisory_xact_lock(material_gate(key));
    elsif not pg_try_advisory_xact_lock(material_gate(key)) then
        return null;
    end if;
    at := coalesce(at, clock_timestamp());
    definition := lot_definition(l);
    return (
        select coalesce(jsonb_agg(r.entry || jsonb_strip_nulls(jsonb_build_object('material_id', r.id, 'count', nullif(pieces, 1),
                   -- A scan that arrives late cannot wait for another reel, and its piece came off this one all the same.
                   'left', case when r.unloaded_at is null and at >= coalesce(r.last_used_at, at) then r.quantity - r.used end)) order by r.id), '[]')
        from material r, part_rules(definition, r.part_key) rules, coalesce((rules->'count')::integer, 1) pieces
        where r.station_key = key and coalesce(r.unloaded_at, 'infinity') > at and r.loaded_at <= at
          and coalesce(rules->'step' = scan->'step', true)
          and not exists (select from jsonb_array_elements(scan->'components') own where spelling_key(own->>'part') = r.part_key)
          and not exists (select from component c where c.module_id = m.id and c.part_key = r.part_key and c.removed_event is null
                            and (c.material_id = r.id or array_position(l.route, scan->>'step') <= m.steps_tried)));
end $$;

-- A date alone cannot say which reel a module got, if one was changed on that day.
create function materials_day_objection(l lot, scan jsonb) returns jsonb language sql stable as $$
    select problem(409, 'time_needed', format('The %s at %s was changed on %s, so a date alone does not show which one went in. Give the time of day.',
                                              r.entry->>'part', r.station, scan->>'at'), jsonb_build_object('part', r.entry->'part'))
    from material r, time_whole_day(scan->>'at') day
    where r.station_key = spelling_key(scan->>'station') and (day @> r.loaded_at or day @> r.unloaded_at)
      and coalesce(part_rules(lot_definition(l), r.part_key)->'step' = scan->'step', true) limit 1
$$;

create function materials_objection(loaded jsonb) returns jsonb language plpgsql stable as $$
begin
    return (select problem(409, 'material_empty', format(
                'The %s of lot %s is used up. Load the next one. If some is left, load it again with its true quantity.', part, lot),
                jsonb_build_object('part', part))
            from jsonb_to_recordset(loaded) r(part text, lot text, count integer, "left" bigint) where "left" < coalesce(count, 1) limit 1);
end $$;

create function materials_use(loaded jsonb, at timestamptz) returns void language plpgsql as $$
begin
    update material set used = used + coalesce(c.count, 1), last_used_at = greatest(last_used_at, coalesce(materials_use.at, clock_timestamp()))
    from component_rows(loaded) c where material.id = c.material_id;
end $$;

-- The member `materials` of a scan's answer.
create function materials_left(parts jsonb) returns jsonb language plpgsql stable as $$
begin
    return (select jsonb_build_object('materials', jsonb_agg(material_json(r) order by r.part_key))
            from material r where id = any(array(select material_id from component_rows(parts))));
end $$;
