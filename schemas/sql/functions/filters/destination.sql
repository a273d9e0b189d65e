-- The filters on where modules are or went: container, shipment, customer and order.

-- A box of 6 sets holds 6 modules. But when other filters say which modules are meant, as by their lot, the
-- panels inside those sets are in the box too.
create function match_takes_insides(filter jsonb) returns boolean language sql immutable as $$
    select filter - match_destinations() - '{held,place,limit,after,format}'::text[] <> '{}'
$$;

-- A supplier's notice names the boxes that it sent, and those are empty once their panels are fitted.
create function match_packed(filter jsonb) returns setof bigint language sql stable as $$
    with packed as materialized (
        select array(select modules_of(kind, target) from match_codes(filter, 'container')
                     union all
                     select container_arrivals(kind, target) from match_codes(filter, 'container')) as modules)
    select unnest(modules) from packed
    union all
    select module_children(modules) from packed where match_takes_insides(filter)
$$;

-- What was inside the modules that have come back from these shipments. Nothing comes out of a module while it is
-- away. A record that was entered after the return counts unless its time is known to be later.
create function returned_insides(shipments bigint[]) returns table (module_id bigint, shipment_id bigint, returned_event bigint)
language sql stable as $$
    with recursive inside(id, shipment_id, returned_event, returned_at, is_set) as (
        select i.module_id, i.shipment_id, e.id, e.happened_at, true from shipment_item i join event e on e.id = i.returned_event
        where i.shipment_id = any(shipments)
        union
        select c.child_id, shipment_id, returned_event, returned_at, false from inside join component c on c.module_id = inside.id
        where c.child_id is not null and coalesce(c.removed_event > returned_event, true)
          and (c.event_id < returned_event or coalesce(c.at < returned_at, true))
          and not exists (select from correction where event_id = c.event_id))
    select id, shipment_id, returned_event from inside where not is_set
$$;

create function match_shipped(filter jsonb) returns setof bigint language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    shipments bigint[] := array(select match_shipments(filter));
begin
    return query select module_id from shipment_item where shipment_id = any(shipments);
    if match_takes_insides(filter) then
        return query
        select module_children(array(select module_id from shipment_item where shipment_id = any(shipments) and returned_event is null))
        union all
        select module_id from returned_insides(shipments);
    end if;
end $$;

-- Modules that have left the containers that the filter names.
create function match_unpacked_warnings(filter jsonb) returns setof text language sql stable as $$
    with gone as (
        select event_modules(e) as id from match_codes(filter, 'container') hit
        join event_link l on l.kind = hit.kind and l.target = hit.target join event e on e.id = l.event_id and e.kind = 'packed'
        except
        select match_packed(jsonb_build_object('container', filter->'container')))
    select format('These modules were packed there earlier, and are not included: %s. The filter serial finds them.',
                  listed_briefly(array_agg(serials[1] order by id)))
    from module where id = any(array(select id from gone)) and not void having count(*) > 0
$$;
