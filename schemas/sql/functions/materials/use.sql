-- What a scan takes from the reels at its station. `loaded` is what materials_for_scan gives.

-- What a station has loaded now, or still had after a time.
create function materials_since(station text, since timestamptz) returns setof material language sql stable as $$
    select * from material where station_key = spelling_key(materials_since.station) and coalesce(unloaded_at, 'infinity') > since
$$;

-- The components that were loaded at the scan's time, each with its material_id; null when it is not to wait and
-- would have to. A reel stays out when the scan names that part itself, when the product fits the part at another
-- step, and when the module comes for a retest with the part in it.
create function materials_for_scan(m module, l lot, definition jsonb, scan jsonb, at timestamptz, wait boolean) returns jsonb language plpgsql as $$
declare
    key text := spelling_key(scan->>'station');
    retest boolean := array_position(l.route, scan->>'step') <= m.steps_tried;
    has_parts boolean;
    r material;
    rules jsonb;
    loaded jsonb := '[]';
begin
    if at is not null then
        perform from materials_since(scan->>'station', at) limit 1;
        if not found then
            return loaded;
        end if;
    end if;
    if wait then
        perform pg_advisory_xact_lock(material_gate(key));
    elsif not pg_try_advisory_xact_lock(material_gate(key)) then
        return null;
    end if;
    at := coalesce(at, clock_timestamp());
    perform from component where module_id = m.id limit 1;
    has_parts := found;
    for r in select * from materials_since(scan->>'station', at) where loaded_at <= at order by id loop
        rules := case when definition ? 'components' then part_rules(definition, r.part_key) end;
        continue when rules->'step' <> scan->'step';
        if has_parts or scan ? 'components' then
            continue when exists (select from jsonb_array_elements(scan->'components') own where spelling_key(own->>'part') = r.part_key)
                or exists (select from component c where c.module_id = m.id and c.part_key = r.part_key and c.removed_event is null
                             and (c.material_id = r.id or retest));
        end if;
        loaded := loaded || (r.entry || jsonb_strip_nulls(jsonb_build_object('material_id', r.id, 'count', nullif(rules->'count', '1'),
            -- A scan that arrives late cannot wait for another reel, and its piece came off this one all the same.
            'left', case when r.unloaded_at is null and at >= coalesce(r.last_used_at, at) then r.quantity - r.used end)));
    end loop;
    return loaded;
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
declare
    r jsonb := jsonb_path_query_first(loaded, '$[*] ? (@.left < 1 || @.left < @.count)');
begin
    if r is null then
        return null;
    end if;
    return problem(409, 'material_empty', format(
        'The %s of lot %s is used up. Load the next one. If some is left, load it again with its true quantity.', r->>'part', r->>'lot'),
        jsonb_build_object('part', r->'part'));
end $$;

-- Takes the pieces, and gives the member `materials` of the scan's answer.
create function materials_use(loaded jsonb, at timestamptz) returns jsonb language plpgsql as $$
declare
    reels jsonb;
begin
    with taken as (
        update material r set used = used + coalesce((item->'count')::integer, 1),
                              last_used_at = greatest(last_used_at, coalesce(materials_use.at, clock_timestamp()))
        from jsonb_array_elements(loaded) item where r.id = (item->'material_id')::bigint returning r.part_key, material_json(r) as reel)
    select jsonb_agg(reel order by part_key) into reels from taken;
    return reels;
end $$;
