-- How the plant shows itself to its customers: {name, address, logo}.

create function letterhead() returns jsonb language sql stable as $$
    select value from setting where name = 'letterhead'
$$;

create function letterhead_get(args jsonb) returns jsonb language sql stable as $$
    select '{"name": null, "address": null, "logo": null}' || coalesce(letterhead(), '{}')
$$;

create function letterhead_put(args jsonb) returns jsonb language sql as $$
    select setting_put('letterhead', args);
    select setup_event('letterhead_set', 'Set the letterhead to ' || (args->>'name'),
                       (args - 'logo') || jsonb_build_object('has_logo', args ? 'logo'));
    select letterhead_get('{}');
$$;

create function letterhead_delete(args jsonb) returns jsonb language plpgsql as $$
begin
    delete from setting where name = 'letterhead';
    if found then
        perform setup_event('letterhead_removed', 'Removed the letterhead');
    end if;
    return letterhead_get('{}');
end $$;

-- The plant's {name, address} as the shipment left, or else those that have been entered since.
create function shipment_sender(s shipment) returns jsonb language sql stable as $$
    select coalesce(s.ship_from, letterhead() - 'logo')
$$;
