-- Withdrawing an event that was a mistake. The event stays in the history, and a `corrected` event follows it.
-- Each withdraw_ function locks what the event is about, refuses if something later depends on it, calls
-- correction_append, and then puts the state right.

create function refuse_dependent(e event, later event, advice text default 'Withdraw that first.') returns void language sql stable as $$
    select refuse(409, 'event_has_dependents',
        format('Event %s cannot be withdrawn, because event %s depends on it: %s. %s', e.id, later.id, later.summary, advice),
        jsonb_build_object('event', later.id, 'kind', later.kind))
    where later.id is not null
$$;

create function correction_append(e event, reason text) returns bigint language plpgsql as $$
declare
    added bigint := event_append('corrected', format('Withdrew event %s (%s): %s', e.id, e.summary, reason),
                                 jsonb_build_object('event', e.id, 'event_kind', e.kind, 'reason', reason), e.module_id);
begin
    insert into correction values (e.id, added) on conflict do nothing;
    perform refuse_withdrawn(e) where not found;
    insert into event_link (target, event_id, kind) select target, added, kind from event_link where event_id = e.id;
    return added;
end $$;

create function refuse_withdrawn(e event) returns void language sql stable as $$
    select refuse(409, 'already_withdrawn', format('%s has already withdrawn event %s: %s', actor, e.id, data->>'reason'))
    from correction c join event later on later.id = c.withdrawn_by where c.event_id = e.id
$$;

-- What went on because the module had passed or was repaired: its packing, its shipment, or its fitting into another.
create function refuse_moved_on(e event, m module) returns void language plpgsql stable as $$
begin
    perform refuse_dependent(e, later, case when m.shipment_id is null then 'Unpack it first.' else 'Record its return first.' end)
    from event later where id = m.packed_event and id > e.id;
    perform refuse_dependent(e, later, 'Record its return first.')
    from event later where m.shipment_id is not null and id in (select module_event_ids(m)) and kind = 'shipped' and id > e.id;
    perform refuse_dependent(e, later, 'Take it out of that module first.')
    from component c join event later on later.id = c.event_id where c.child_id = m.id and c.removed_event is null and later.id > e.id;
end $$;

create function own_event_refuse_dependents(e event, m module) returns void language plpgsql stable as $$
begin
    perform refuse_dependent(e, later, case later.kind when 'rerouted' then 'Record a failure and a repair instead.' else 'Withdraw that first.' end)
    from events_in_force() later
    where module_id = m.id and id > e.id
      and kind = any(case e.kind when 'step' then '{step,repaired,rerouted}' when 'repaired' then '{step,repaired,rerouted}'
                                 when 'failed' then '{repaired}' else '{}' end::text[])
    order by id desc limit 1;
    if e.kind = 'repaired' or e.data->>'result' = 'pass' then
        perform refuse_moved_on(e, m);
    end if;
    perform refuse(409, 'not_correctable', format('Event %s is the result of a check in reliability run %s, and stays.', e.id, e.data->>'run'))
    where e.data ? 'run';
end $$;

-- Takes records out as never fitted, gives their pieces back to their reels, and lets the repairs of their parts
-- be judged again.
create function components_withdraw(host module, records bigint[], added bigint, reason text) returns void language plpgsql as $$
begin
    insert into correction select event_id, added from component where id = any(records) on conflict do nothing;
    update material r set used = used - coalesce(c.count, 1) from component c where c.id = any(records) and r.id = c.material_id;
    perform components_take_out(host, records, jsonb_build_object('reason', reason));
    update component set replaced_by = null where id = any(records);
    perform components_settle(host, array(select part_key from component where id = any(records)));
end $$;

-- A scan that names a lot which the module has already makes no record, but may raise the count of the earlier one.
-- This withdraws the event that says so, which has the scan's time, operator and station, and goes back to the count before it.
create function components_lower_counts(scan event, added bigint) returns void language plpgsql as $$
declare
    c component;
    told bigint[];
begin
    for c in select * from component where module_id = scan.module_id and event_id < scan.id and serial is null and count is not null loop
        told := array(select id from events_in_force()
                      where module_id = c.module_id and id >= c.event_id and kind = 'component_fitted' and not data ? 'component_serial'
                        and (data->>'part', data->>'component_lot', data->>'position') is not distinct from (c.part, c.lot, c.position));
        insert into correction select id, added from event
        where id = any(told) and id > scan.id and (happened_at, actor, station) is not distinct from (scan.happened_at, scan.actor, scan.station);
        if found then
            update component set count = (select max((data->'count')::integer) from events_in_force() where id = any(told)) where id = c.id;
        end if;
    end loop;
end $$;

-- Puts back what a withdrawn repair or removal had taken out, unless that is somewhere else by now.
create function components_restore(host module, records bigint[], reason text) returns void language plpgsql as $$
declare
    c component;
begin
    for c in select * from module_components(host) where id = any(records) and removed_event is not null order by id loop
        perform refuse(components_objection(host, components_lock(jsonb_build_array(jsonb_strip_nulls(jsonb_build_object(
            'part', c.part, 'lot', c.lot, 'serial', c.serial))), true), '-infinity'));
        perform component_put_back(host, c, reason);
    end loop;
    perform components_settle(host, array(select part_key from component where id = any(records)));
end $$;

-- A pass, a failure, a repair, a scrap or a grade: the module becomes what its other events say.
create function withdraw_own_event(e event, reason text) returns bigint language plpgsql as $$
declare
    m module;
    replayed record;
    replaced bigint[];
    added bigint;
begin
    select * into m from module where id = e.module_id for no key update;
    perform own_event_refuse_dependents(e, m);
    added := correction_append(e, reason);
    select * into replayed from replay_own_events(m.id, m.id);
    if replayed.grade is distinct from m.grade then
        perform refuse(grade_objection(m, l, replayed.grade)), grade_outdate_label(m, m.grade) from lot l where id = m.lot_id;
    end if;
    update module set steps_passed = replayed.steps_passed, steps_tried = replayed.steps_tried, failed = replayed.failed,
                      scrapped = replayed.scrapped, owed = replayed.owed, grade = replayed.grade
    where id = m.id returning * into m;
    replaced := array(select id from module_components(m) where replaced_by = e.id);
    insert into correction select distinct removed_event, added from module_components(m) where replaced_by = e.id;
    perform components_withdraw(m, array(select id from component where module_id = m.id and e.id in (scan_event, repair_event)), added, reason);
    perform components_lower_counts(e, added) where e.kind = 'step';
    perform components_restore(m, replaced, 'its replacement was withdrawn');
    perform holds_catch_event(m.id, 'graded', null);
    return added;
end $$;

-- Locks the module or the whole lot that a component's event is about.
create function component_event_host(e event) returns module language sql as $$
    select component_host_lock(code_find(coalesce((select serials[1] from module where id = e.module_id), e.data->>'lot')))
$$;

create function withdraw_component(e event, reason text) returns bigint language plpgsql as $$
declare
    host module := component_event_host(e);
    c component := (select had from module_components(host) had where event_id = e.id);
    added bigint;
begin
    if c.id is null then
        perform refuse(409, 'not_correctable', format(
            'Event %s only adds to an earlier record of the %s. Withdraw that one, or remove the component.', e.id, e.data->>'part'));
    end if;
    perform refuse_dependent(e, later) from event later where id = c.removed_event and c.replaced_by is null;
    perform refuse_dependent(e, later) from event later where id = c.replaced_by;
    added := correction_append(e, reason);
    perform components_withdraw(host, array[c.id], added, reason);
    return added;
end $$;

create function withdraw_removal(e event, reason text) returns bigint language plpgsql as $$
declare
    host module := component_event_host(e);
    records bigint[] := array(select id from module_components(host) had where removed_event = e.id and replaced_by is null
                                and not exists (select from correction where event_id = had.event_id));
    added bigint;
begin
    if records = '{}' then
        perform refuse(409, 'not_correctable', format(
            'Event %s follows from a repair or a correction. Withdraw that repair, or record the component again.', e.id));
    end if;
    added := correction_append(e, reason);
    perform components_restore(host, records, 'its removal was withdrawn');
    return added;
end $$;

create function withdraw_reading(e event, reason text) returns bigint language plpgsql as $$
declare
    r run := run_find(e.data->>'run');
    added bigint;
begin
    perform from run where id = r.id for no key update;
    perform refuse_dependent(e, later, 'A run keeps the readings that it was judged on. Draw samples for a new run.')
    from event_link l join event later on later.id = l.event_id where l.kind = 'run' and l.target = r.id and later.kind = 'run_judged';
    added := correction_append(e, reason);
    delete from run_reading where run_id = r.id and event_id = e.id;
    return added;
end $$;

-- Its modules become void, and their serials may be registered again.
create function withdraw_registration(e event, reason text) returns bigint language plpgsql as $$
declare
    modules bigint[] := array(select id from module where id in (select event_modules(e)) order by id for no key update);
    used module := (select m from module m where id in (select unnest(modules)) and module_is_used(m) order by id limit 1);
    added bigint;
begin
    perform refuse_dependent(e, later, format('The module %s is in use. %s', used.serials[1],
        case when used.box_id is null then 'Withdraw or undo that first.' else 'Unpack it first.' end))
    from events_in_force() later where id in (select module_event_ids(used)) and id > e.id and kind not in ('corrected', 'held', 'hold_released')
    order by id desc limit 1;
    added := correction_append(e, reason);
    perform event_link(added, 'module', variadic modules);
    perform modules_set_void(modules, true);
    return added;
end $$;

create function withdraw_void(e event, reason text) returns bigint language plpgsql as $$
declare
    modules bigint[] := array(
        select id from module m where id in (select event_modules(e)) and not module_is_withdrawn(m) order by id for no key update);
    added bigint := correction_append(e, reason);
begin
    perform modules_set_void(modules, false);
    perform holds_catch_new(target) from event_link where event_id = e.id and kind = 'lot' order by target;
    return added;
end $$;

-- Quality may withdraw any event. An operator may withdraw the latest scan that they made at a station, for a while.
-- So may anyone who has only shown a badge.
create function correction_check_right(e event, by_badge boolean) returns void language plpgsql stable as $$
declare
    minutes constant integer := 5;
    fault text := case
        when not by_badge and (select role from account where name = current_actor()) in ('quality', 'admin') then null
        when e.kind <> 'step' or e.actor <> current_actor() then 'is not a scan of yours'
        when e.recorded_at < now() - minutes * interval '1 minute' then format('is more than %s minutes old', minutes)
        when exists (select from events_in_force() later where id > e.id and kind = 'step' and actor = e.actor
                       and station_is(station, e.station)) then 'is not your latest scan' end;
begin
    if fault is not null then
        perform refuse(403, 'forbidden', format('Event %s %s. Ask quality to withdraw it.', e.id, fault));
    end if;
end $$;

-- {event, reason}
create function correction_record(args jsonb) returns jsonb language plpgsql as $$
declare
    e event := (select event from event where id = (args->>'event')::bigint);
    reason text := args->>'reason';
    added bigint;
begin
    if e.id is null then
        perform refuse(404, 'unknown_event', format('There is no event %s. A trace shows the number of each event.', args->>'event'));
    end if;
    perform refuse_withdrawn(e), correction_check_right(e, args ? 'badge');
    added := case
        when e.kind in ('step', 'failed', 'repaired', 'scrapped', 'graded') then withdraw_own_event(e, reason)
        when e.kind = 'component_fitted' then withdraw_component(e, reason)
        when e.kind = 'component_removed' then withdraw_removal(e, reason)
        when e.kind = 'run_reading' then withdraw_reading(e, reason)
        when e.kind = 'chamber_logged' then withdraw_chamber_log(e, reason)
        when e.kind = 'registered' then withdraw_registration(e, reason)
        when e.kind = 'voided' then withdraw_void(e, reason) end;
    if added is null then
        perform refuse(409, 'not_correctable', concat(format('Event %s (%s) cannot be withdrawn.', e.id, e.summary), ' ' || case e.kind
            when 'issued' then 'Void the serials instead.' when 'packed' then 'Unpack it instead.' when 'held' then 'Release the hold instead.'
            when 'shipped' then 'Record a return instead.' when 'relabelled' then 'Relabel it again instead.'
            when 'returned' then 'Ship it again instead.' when 'unpacked' then 'Pack it again instead.'
            when 'material_loaded' then 'Load the right one instead.' when 'corrected' then 'Record what it withdrew again instead.' end));
    end if;
    return (select event_json(c) from event c where id = added) || jsonb_build_object('module', module_answer(e.module_id))
        || warnings_json(array(select format('%s stays on hold %s until quality releases it.', m.serials[1], h.code)
                               from module m join hold h on h.id = any(m.holds) where m.id = e.module_id));
end $$;
