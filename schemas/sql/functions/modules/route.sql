-- Where a module stands in its route.

create function first_owed_place(m module, l lot) returns integer language plpgsql immutable as $$
begin
    return (select min(array_position(l.route, step)) from unnest(m.owed) step);
end $$;

-- The place of the next step that it has to pass: a required one, or an optional one that it has failed. Null
-- when its route is complete.
create function module_due_place(m module, l lot) returns integer language sql immutable as $$
    select least(l.next_required[m.steps_passed + 1], case when m.owed is not null then first_owed_place(m, l) end)
$$;

-- That step; null also when it is no longer ours to build.
create function module_due(m module, l lot) returns text language sql immutable as $$
    select case when not (m.scrapped or m.void) and m.shipment_id is null then l.route[module_due_place(m, l)] end
$$;

-- Whether it may pass the step at this place now, which skips any optional ones before it.
create function module_is_at(m module, l lot, place integer) returns boolean language sql immutable as $$
    select place > m.steps_passed and coalesce(place <= module_due_place(m, l), true)
$$;
