-- Reels and trays that are loaded at stations.

-- Loading and using take turns at each station.
create function material_gate(station_key text) returns bigint language sql immutable as $$
    select hashtextextended('materials ' || station_key, 0)
$$;

create function material_json(r material) returns jsonb language sql stable as $$
    select (r.entry - 'raw') || jsonb_build_object('station', r.station, 'quantity', r.quantity, 'used', r.used,
        'left', greatest(r.quantity - r.used, case when r.quantity is not null then 0 end),
        'loaded_by', r.loaded_by, 'loaded_at', r.loaded_at, 'unloaded_at', r.unloaded_at)
$$;

create function material_event(kind text, r material, at timestamptz) returns bigint language sql as $$
    select event_append(kind,
        concat(case kind when 'material_loaded' then 'Loaded ' else 'Unloaded ' end, r.entry->>'part', ' of lot ', r.entry->>'lot', ' at ', r.station),
        jsonb_strip_nulls(jsonb_build_object('part', r.entry->'part', 'component_lot', r.entry->'lot', 'part_number', r.entry->'part_number',
                                             'quantity', r.quantity, 'used', r.used)), station => r.station, at => at)
$$;

-- The rules for a part in each product that may be built at a station: its latest version, and those of its lots.
create function station_part_rules(station_name text, part_key text) returns setof jsonb language sql stable as $$
    select rules from document d, part_rules(d.body, part_key) rules
    where d.kind = 'product' and rules is not null
      and coalesce(rules->>'step' = (select step from station_named(station_name)), true)
      and (d.version = (select max(version) from document where kind = d.kind and id = d.id)
           or exists (select from lot where product = d.id and product_version = d.version))
$$;

-- The holds in force that name this component.
create function material_holds(c component) returns setof hold language sql stable as $$
    select * from hold where standing and released_at is null and match_names_component(match) and component_matches(c, match) order by id
$$;

-- The holds on the whole of a lot on record that a tray comes from. A reel's number may be that of one of our own
-- lots by chance, so such a lot counts only where its product is listed as this part.
create function material_lot_holds(station_name text, c component) returns setof hold language sql stable as $$
    select * from hold h where standing and released_at is null and match - 'lot' = '{}' and exists (
        select from match_codes(h.match, 'lot') hit join lot l on l.id = hit.target
        where c.lot_key = any(component_lot_keys(array_remove(array[hit.code, l.supplier_key], null)))
          and (l.supplier is not null or exists (
            select from station_part_rules(station_name, c.part_key) rules where rules ? 'part_numbers' and part_number_fits(rules, l.product))))
    order by id
$$;

-- A station may serve several products, so a part is wrong for it only when none of them takes it.
create function material_load_objection(station_name text, c component) returns jsonb language plpgsql stable as $$
begin
    return coalesce(
        components_objection(null, jsonb_build_array(to_jsonb(c))),
        (select problem(409, 'held', format('The lot %s is on hold %s: %s. Load another lot.', c.lot, code, reason), jsonb_build_object('hold', code))
         from (select * from material_holds(c) where match - '{component_lot,component_part}'::text[] = '{}'
               union all select * from material_lot_holds(station_name, c)) stopping limit 1),
        (select wrong_part(c.part, c.part_number, station_name, array_agg(distinct number))
         from station_part_rules(station_name, c.part_key) rules left join jsonb_array_elements_text(rules->'part_numbers') number on true
         having not bool_or(part_number_fits(rules, c.part_number))));
end $$;

create function material_load_warnings(station_name text, c component) returns text[] language plpgsql stable as $$
begin
    return array(
        select format('No station is set up as "%s". Only scans that give this name get the %s.', station_name, c.part)
        where (station_named(station_name)).name is null
        union all
        select part_number_unchecked(c.part) from station_part_rules(station_name, c.part_key) rules
        having c.part_number is null and bool_or(rules ? 'part_numbers')
        union all
        select min(part_mixup_warning(d.body, c)) from document d
        where d.kind = 'product' and d.version = (select max(version) from document where kind = d.kind and id = d.id)
          and part_rules(d.body, c.part_key) in (select station_part_rules(station_name, c.part_key))
        having bool_or(part_mixup_warning(d.body, c) is not null)
        union all
        select format('No product lists the part "%s". Did you mean one of these: %s? Check that the part and the lot are not swapped.',
                      c.part, listed_briefly(array_agg(distinct listed.key)))
        from document d, jsonb_each(d.body->'components') listed
        where d.kind = 'product' and d.version = (select max(version) from document where kind = d.kind and id = d.id)
          and (listed.value->>'step' = (select step from station_named(station_name))
               or spelling_key(listed.key) = spelling_key(c.lot))
        having count(*) > 0 and not exists (select from station_part_rules(null, c.part_key))
        union all
        select format('The %s is not fitted at %s, which is the step of %s. Check that this is the right station.', c.part, step, name)
        from station_named(station_name)
        where exists (select from station_part_rules(null, c.part_key)) and not exists (select from station_part_rules(station_name, c.part_key))
        union all
        select format('Hold %s stops some modules that get this lot: %s', code, reason) from material_holds(c));
end $$;

-- A loading that is entered late does not reach the scans that are already on record.
create function material_missed_warnings(r material) returns text[] language plpgsql stable set plan_cache_mode = force_custom_plan as $$
begin
    return array(
        select format('Scanned at %s since then, and without a %s on record: %s. If this lot went in, record it as their component.',
                      r.station, r.entry->>'part', listed_briefly(array_agg(serials[1] order by id)))
        from module m
        where id in (select module_id from events_in_force()
                     where happened_at >= r.loaded_at and kind = 'step' and spelling_key(station) = r.station_key)
          and not exists (select from module_components(m) where part_key = r.part_key and removed_event is null)
        having count(*) > 0);
end $$;

-- Ends what is loaded as a part at a locked station, and gives it.
create function material_end(of_station text, of_part text, at timestamptz) returns material language plpgsql as $$
declare
    r material;
begin
    perform refuse(422, 'time_out_of_order', format(
        'The %s at %s was last changed or used at %s. Give a later time. If earlier modules got this lot, correct their components.',
        entry->>'part', station, latest))
    from material, greatest(loaded_at, unloaded_at, last_used_at) latest
    where station_key = of_station and part_key = of_part and coalesce(unloaded_at, 'infinity') > at and latest > at and at < now();
    update material set unloaded_at = greatest(at, loaded_at) where station_key = of_station and part_key = of_part and unloaded_at is null
    returning * into r;
    perform material_event('material_unloaded', r, at) where r.id is not null;
    return r;
end $$;

-- {name, component: its entry, quantity, at}. It takes the place of what was loaded as that part.
create function material_load(args jsonb) returns jsonb language plpgsql as $$
declare
    key text := spelling_key(args->>'name');
    entry jsonb := (args->'component') - 'serial';
    parts jsonb := components_resolve(jsonb_build_array(entry));
    c component := (select r from component_rows(parts) r);
    at timestamptz;
    r material;
begin
    perform pg_advisory_xact_lock(material_gate(key));
    at := least((args->>'at')::timestamptz, clock_timestamp());
    perform refuse(coalesce(time_objection((args->>'at')::timestamptz), material_load_objection(args->>'name', c)));
    perform material_end(key, c.part_key, at);
    insert into material (station, station_key, part_key, entry, quantity, loaded_by, loaded_at)
    values (args->>'name', key, c.part_key, entry, coalesce((args->'quantity')::bigint, nullif(c.quantity, 0)), current_actor(), at)
    returning * into r;
    return material_json(r) || jsonb_build_object('event', material_event('material_loaded', r, at))
        || warnings_json(components_paperwork_warnings(null, parts)
                         || material_load_warnings(r.station, c) || case when args ? 'at' then material_missed_warnings(r) end);
end $$;

-- {name, part}
create function material_unload(args jsonb) returns jsonb language plpgsql as $$
declare
    r material;
begin
    perform pg_advisory_xact_lock(material_gate(spelling_key(args->>'name')));
    r := material_end(spelling_key(args->>'name'), spelling_key(args->>'part'), clock_timestamp());
    if r.id is null then
        perform refuse(404, 'material_not_loaded', format('No %s is loaded at %s.', args->>'part', args->>'name'));
    end if;
    return material_json(r);
end $$;

-- {name}: what is loaded now.
create function material_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', array(
        select material_json(r) || jsonb_build_object('held', exists (
            select from component_rows(components_resolve(jsonb_build_array(r.entry))) c
            where exists (select from material_holds(c)) or exists (select from material_lot_holds(r.station, c))))
        from material r where station_key = spelling_key(args->>'name') and unloaded_at is null order by part_key))
$$;
