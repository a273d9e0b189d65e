-- Where a module stands in its route.

create function first_owed_place(route text[], owed text[]) returns integer language plpgsql immutable as $$
begin
    return (select min(array_position(route, step)) from unnest(owed) step);
end $$;

-- The place of the next step that a module has to pass: a required one, or an optional one that it has failed. Null
-- when its route is complete.
create function route_due_place(l lot, steps_passed integer, owed text[]) returns integer language sql immutable as $$
    select least(l.next_required[steps_passed + 1], case when owed is not null then first_owed_place(l.route, owed) end)
$$;

create function module_due_place(m module, l lot) returns integer language sql immutable as $$
    select route_due_place(l, m.steps_passed, m.owed)
$$;

-- The step at a place; null when the module is no longer ours to build.
create function module_step(m module, l lot, place integer) returns text language sql immutable as $$
    select case when not (m.scrapped or m.void) and m.shipment_id is null then l.route[place] end
$$;

create function module_due(m module, l lot) returns text language sql immutable as $$
    select module_step(m, l, module_due_place(m, l))
$$;

-- Whether it may pass the step at this place now, which skips any optional ones before it.
create function module_is_at(m module, l lot, place integer) returns boolean language sql immutable as $$
    select place > m.steps_passed and coalesce(place <= module_due_place(m, l), true)
$$;
