-- A panel can be fitted by its serial before it is registered. Its record is then linked to the module.

-- Links one record. Gives a warning, and holds the modules concerned, when the panel cannot be where the record says.
create function component_link(c component, child_id bigint) returns text language plpgsql as $$
declare
    host module;
    child module;
    l lot;
    doubt text;
begin
    perform pg_advisory_xact_lock(nesting_gate());
    perform from module where id in (c.module_id, child_id) order by id for no key update;
    select * into c from component where id = c.id;
    select * into host from module where id = c.module_id;
    select * into child from module where id = child_id;
    select * into l from lot where id = child.lot_id;
    update component set child_codes = module_codes(child, l), lot = coalesce(lot, l.code), lot_key = coalesce(lot_key, spelling_key(l.code)),
                         child_id = case when removed_event is not null then child.id end
    where id = c.id returning * into c;
    if c.removed_event is not null or child.host_id = host.id then
        return null;
    elsif child.id = host.id or child.id in (select module_hosts(array[host.id])) or module_place(child, null) <> 'on_line' then
        doubt := format('%s is recorded as fitted in %s, but it is %s. Remove the wrong record.', child.serials[1], host.serials[1],
                        case when module_place(child, null) = 'on_line' then 'around that module' else module_whereabouts(child) end);
        return format('%s Both are on hold %s.', doubt, hold_place(jsonb_build_object(
            'match', jsonb_build_object('serial', array[host.serials[1], child.serials[1]]), 'reason', doubt))->>'id');
    end if;
    update component set child_id = child.id where id = c.id returning * into c;
    update module set host_id = host.id where id = child.id;
    perform component_event('component_fitted', c, host.id, jsonb_build_object(
        'at', (select happened_at from event where id = c.event_id), 'reason', 'linked to the module that is now on record'));
    perform holds_catch_fitted(host, c);
    return null;
end $$;

-- Links the records whose serial begins so. A serial that we issued after it was fitted is a supplier's that only
-- looks the same. Gives the warnings.
create function components_link(prefix text) returns setof text language sql as $$
    select warning from (
        select component_link(c, id) as warning from (
            select c, m.id from component c
            join code on code.code = coalesce(c.serial_key, c.lot_key) and code.kind = 'module'
            join module m on m.id = code.target join batch b on b.id = m.id >> 20 join event origin on origin.id = b.event_id
            where (c.serial_key between prefix and prefix || '~' or (c.serial_key is null and c.lot_key between prefix and prefix || '~'))
              and c.module_id is not null and c.child_codes is null and (origin.kind = 'registered' or origin.id < c.event_id)
            order by c.id) found) linked
    where warning is not null
$$;

-- After the modules of an event have come on record. The first module of a batch stands for all, unless they differ
-- before their sequence, or in the two characters that choose a gate.
create function components_link_new(origin bigint) returns text[] language plpgsql as $$
declare
    early text[];
    gates bigint[];
    prefixes text[];
begin
    if (select kind from event where id = origin) <> 'registered' then
        return '{}';
    end if;
    early := schemes_checking_early();
    select array_agg(distinct registration_gate(serial)), array_agg(distinct case when singly then serial else left(serial, at) end) into gates, prefixes
    from batch b, jsonb_array_elements(b.markings) with ordinality listed(marking, place),
         lateral (select (marking->'sequence_at')::integer, marking->>'scheme' = any(early)) form(at, singly),
         lateral (select serials[place] from module
                  where id between b.id << 20 and (b.id << 20) + case when singly or at < 2 then b.count else 0 end offset 0) own(serial)
    where b.event_id = origin;
    perform pg_advisory_xact_lock(gate) from unnest(gates) gate;
    return array(select components_link(prefix) from unnest(prefixes) prefix);
end $$;
