create function printer_find(wanted text) returns printer language plpgsql stable as $$
declare
    p printer;
begin
    select * into p from printer where name = wanted;
    if not found then
        perform refuse(404, 'unknown_printer', format('There is no printer "%s". On record: %s.', wanted,
            coalesce((select string_agg(name, ', ') from (select name from printer order by name limit 20) known), 'none')));
    end if;
    return p;
end $$;

-- `p` has null members for a printer that a station names and that does not exist.
create function printer_status(p printer) returns jsonb language sql stable as $$
    select case when p.status_at > now() - interval '90 seconds' then p.status else jsonb_build_object(
        'ready', false, 'reasons', '["unchecked"]'::jsonb,
        'message', case when p.name is null then 'There is no such printer'
                        when p.status_at is null then 'Not checked yet'
                        else 'No server is driving this printer' end) end
        || jsonb_build_object('checked_at', p.status_at, 'confirms', coalesce(p.answers, false))
$$;

create function printer_json(p printer) returns jsonb language sql stable as $$
    select p.definition || jsonb_build_object('name', p.name, 'status', printer_status(p), 'has_password', p.password is not null,
        'queued', coalesce(sum(queued + in_flight), 0), 'unknown', coalesce(sum(unknown), 0))
    from print_job where printer = p.name and queued + in_flight + unknown > 0
$$;

create function printer_get(args jsonb) returns jsonb language sql stable as $$
    select printer_json(printer_find(args->>'name'))
$$;

-- Its `queued`, `unknown` and `status.ready` are also the print queue's metrics.
create function printer_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(printer_json(p) order by name), '[]')) from printer p
$$;

-- What two definitions share when they name the same machine.
create function printer_address(definition jsonb) returns text language sql immutable as $$
    select split_part(definition->>'uri', '?', 1)
$$;

-- {name, password, and the members of its definition}. A printer that has answered at this address is still
-- expected to, or one that has no paper just now would pass for one that never answers. A password stays while
-- the address and the user do.
create function printer_put(args jsonb) returns jsonb language plpgsql as $$
declare
    most constant integer := 100; -- each takes a connection to the database
    settings jsonb := args - '{name,password}'::text[];
    twins text[] := twin_warnings('printer', args->>'name', array(select name from printer));
    p printer;
begin
    if (select count(*) from printer where name <> args->>'name') >= most then
        perform refuse(409, 'too_many_printers', format('A plant can have %s printers.', most));
    end if;
    insert into printer (name, definition, password, answers)
    values (args->>'name', settings,
            coalesce(args->>'password', (select password from printer
                                         where name = args->>'name' and printer_address(definition) = printer_address(settings)
                                           and definition->'user' = settings->'user')),
            not settings @> '{"ask_status": false}' and exists (
                select from printer where answers and printer_address(definition) = printer_address(settings)
                                      and definition->'language' = settings->'language'))
    on conflict (name) do update
        set definition = excluded.definition, password = excluded.password, answers = excluded.answers,
            revision = excluded.revision, status = null, status_at = null
    returning * into p;
    perform setup_event('printer_saved', 'Saved printer ' || p.name, args - 'password');
    return printer_json(p) || warnings_json(twins);
end $$;

create function printer_delete(args jsonb) returns jsonb language plpgsql as $$
declare
    p printer := printer_find(args->>'name');
    waiting bigint;
    stations text := (select string_agg(name, ', ' order by name) from station
                      where printer = p.name or p.name in (select value from jsonb_each_text(printers)));
begin
    delete from printer where name = p.name;
    waiting := printer_json(p)->'queued';
    if waiting > 0 then
        perform refuse(409, 'printer_in_use',
            format('Printer %s has %s to print. Cancel its jobs first.', p.name, counted(waiting, 'label')));
    elsif stations is not null then
        perform refuse(409, 'printer_in_use', format('These stations print on %s: %s.', p.name, stations));
    end if;
    perform setup_event('printer_removed', 'Removed printer ' || p.name, p.definition || jsonb_build_object('name', p.name));
    return printer_json(p);
end $$;
