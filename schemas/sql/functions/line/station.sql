create function station_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(s order by name), '[]')) from station s
$$;

-- For a pass that got nothing from a reel, at a step whose stations have reels. A recall of their lots would miss the module.
create function station_reel_warnings(spelling text, of_step text) returns text[] language plpgsql stable as $$
begin
    return array(
        select format('No reel was recorded, because this scan names no station of %s. If the module got parts there, undo the scan, and scan it at %s.',
                      of_step, string_agg(name, ' or ' order by name))
        from station where step = of_step having (station_named(spelling)).step is distinct from of_step);
end $$;

create function station_put(args jsonb) returns jsonb language plpgsql as $$
declare
    s station := jsonb_populate_record(null::station, '{"printers": {}, "copies": {}, "print_on": []}' || args);
    warnings text[] := twin_warnings('station', s.name, array(select name from station));
    known text[] := array(select name from printer);
begin
    if s.print_on <> '{}' and s.printer is null and not s.printers ? 'module' then
        perform refuse(422, 'invalid_request', 'A station with print_on needs a printer for module labels.');
    end if;
    -- The labels for a mistyped name would wait for ever. The member `printer` may name one that is added later.
    perform refuse(422, 'unknown_printer', format('There is no printer "%s" for the %s labels. Add the printer first.', value, key))
    from jsonb_each_text(s.printers) where value <> all(known);
    warnings := warnings || array(
        select concat(format('There is no printer "%s". The labels of this station wait until it is added.', s.printer),
                      ' The nearest on record is "' || nearest_text(s.printer, known) || '".')
        where s.printer is not null and s.printer <> all(known));
    warnings := warnings || array(
        select format('No product has the step "%s". Check its spelling.', s.step)
        where s.step is not null and not exists (select from document where kind = 'product' and body->'route' ? s.step));
    insert into station select s.* on conflict (name) do update
        set line = excluded.line, step = excluded.step, printer = excluded.printer,
            printers = excluded.printers, copies = excluded.copies, print_on = excluded.print_on;
    perform setup_event('station_saved', 'Saved station ' || s.name, to_jsonb(s));
    return to_jsonb(s) || warnings_json(warnings);
end $$;

create function station_delete(args jsonb) returns jsonb language plpgsql as $$
declare
    s station;
begin
    delete from station where name = args->>'name' returning * into s;
    if not found then
        perform refuse(404, 'unknown_station', format('There is no station "%s".', args->>'name'));
    end if;
    perform setup_event('station_removed', 'Removed station ' || s.name, to_jsonb(s));
    return to_jsonb(s);
end $$;
