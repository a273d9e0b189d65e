-- Modules inside modules. No walk visits a module twice, so each ends whatever the rows hold.

-- The modules that these are fitted into, directly or through others.
create function module_hosts(modules bigint[]) returns setof bigint language sql stable as $$
    with recursive host(id) as (
        select module_id from component where child_id in (select unnest(modules)) and removed_event is null
        union
        select c.module_id from host join component c on c.child_id = host.id and c.removed_event is null)
    select id from host
$$;

-- The outermost module around `host`, or else `host` itself. Null in a ring, which only damage can make.
create function host_outermost(host bigint) returns module language plpgsql stable strict as $$
declare
    m module;
    seen bigint[] := '{}';
begin
    while host <> all(seen) loop
        seen := seen || host;
        select * into m from module where id = host;
        if m.host_id is null then
            return m;
        end if;
        host := m.host_id;
    end loop;
    return null;
end $$;

create function host_shipment(host bigint) returns bigint language plpgsql stable strict as $$
begin
    return (host_outermost(host)).shipment_id;
end $$;

-- The modules that are fitted into these, directly or through others.
create function module_children(modules bigint[]) returns setof bigint language sql stable as $$
    with recursive child(id) as (
        select child_id from component
        where module_id in (select unnest(modules)) and child_id is not null and removed_event is null
        union
        select c.child_id from child join component c on c.module_id = child.id
        where c.child_id is not null and c.removed_event is null)
    select id from child
$$;

-- The box and the shipment of each module of a lot. For one that is fitted, they are those of the module around it.
create function lot_carriers(wanted bigint) returns table (m module, box_id bigint, shipment_id bigint) language sql stable as $$
    select m, m.box_id, m.shipment_id from module m where lot_id = wanted and host_id is null and not void
    union all
    select m, host.box_id, host.shipment_id from module m, host_outermost(m.host_id) host where m.lot_id = wanted and m.host_id is not null
$$;
