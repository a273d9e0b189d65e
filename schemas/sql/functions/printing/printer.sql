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
    select p.definition || jsonb_build_object('name', p.name, 'status', printer_status(p),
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

-- {name, and the members of its definition}. What was learnt about the printer is forgotten.
create function printer_put(args jsonb) returns jsonb language plpgsql as $$
declare
    most constant integer := 100; -- each takes a connection to the database
    p printer;
begin
    if (select count(*) from printer where name <> args->>'name') >= most then
        perform refuse(409, 'too_many_printers', format('A plant can have %s printers.', most));
    end if;
    insert into printer (name, definition) values (args->>'name', args - 'name')
    on conflict (name) do update
        set definition = excluded.definition, revision = excluded.revision, answers = false, status = null, status_at = null
    returning * into p;
    perform setup_event('printer_saved', 'Saved printer ' || p.name, args);
    return printer_json(p);
end $$;

create function printer_delete(args jsonb) returns jsonb language plpgsql as $$
declare
    p printer := printer_find(args->>'name');
    waiting bigint;
    stations text := (select string_agg(name, ', ' order by name) from station where printer = p.name);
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
