-- A standing hold also catches the modules that come to match later. Whatever can bring a module into a match
-- shares a gate, which placing or releasing such a hold shuts. So neither misses the other.

-- For new modules.
create function standing_gate() returns bigint language sql immutable as $$
    select hashtextextended('standing holds', 0)
$$;

-- For scans and failures.
create function history_gate() returns bigint language sql immutable as $$
    select hashtextextended('holds on history', 0)
$$;

-- A hold on where modules are, or on serials that are all on record, means those modules and no others.
create function match_stands(filter jsonb) returns boolean language sql stable as $$
    select not filter ?| (match_destinations() || '{hold,held,place,component_removed}')
       and (not filter ? 'serial' or (select count(*) from match_codes(filter, 'serial')) < cardinality(text_list(filter->'serial')))
$$;

-- Waits for the work that could bring modules into a match, and keeps more from starting until the commit.
create function hold_shut_gates(match jsonb) returns void language plpgsql as $$
begin
    perform pg_advisory_xact_lock(standing_gate());
    if match_names_history(match) then
        perform pg_advisory_xact_lock(history_gate());
    end if;
    if match_names_component(match) then
        perform pg_advisory_xact_lock(gate) from (
            select distinct component_gate(key) as gate
            from unnest(component_lot_keys(text_list(match->'component_lot')) || spelling_keys(text_list(match->'component_serial'))
                        || received_lot_keys(text_list(match->'component_lot'))) key
            order by 1) gates;
        perform pg_advisory_xact_lock_shared(nesting_gate());
    end if;
end $$;

-- Every scan waits behind a hold that waits for the gate on history. So such a hold waits only briefly for any
-- lock. Then it lets go of all, which also keeps it out of deadlocks, and tries again.
create function hold_work_yielding(work regproc, args jsonb) returns jsonb language plpgsql set lock_timeout = '150ms' as $$
declare
    answer jsonb;
begin
    loop
        begin
            execute format('select %s($1)', work) into answer using args;
            return answer;
        exception when lock_not_available then
            perform pg_sleep(0.3);
        end;
    end loop;
end $$;

-- Lets a hold catch what matches it among `modules`, or else in a lot, or else anywhere.
create function hold_catch_among(h hold, modules bigint[], of_lot bigint) returns void language plpgsql as $$
begin
    execute format('select array(select m.id from module m where %s and array_position(m.holds, $2) is null and %s)',
                   case when modules is not null then 'm.id in (select unnest($3))' when of_lot is not null then 'm.lot_id = $4' else 'true' end,
                   match_terms(h.match, coalesce(cardinality(modules) <= 100, false), modules is not null or of_lot is not null))
        into modules using h.match, h.id, modules, of_lot;
    perform hold_catch(h, modules, true);
end $$;

-- After modules have been added to a lot, or its facts have changed. A null lot stands for all.
create function holds_catch_new(of_lot bigint) returns void language plpgsql as $$
begin
    perform pg_advisory_xact_lock_shared(standing_gate());
    -- The lot's row orders this with the recording of a component for the whole lot.
    perform from lot where id = of_lot for no key update;
    perform hold_catch_among(h, null, of_lot) from hold h
    where standing and released_at is null and (of_lot is null or not match_names_component(match) or exists (
        select from component c where c.lot_id = of_lot and component_matches(c, h.match)))
    order by id;
end $$;

-- A migration leaves this setting when filters have come to match more modules than before.
create function holds_catch_up(args jsonb) returns jsonb language plpgsql as $$
begin
    delete from setting where name = 'holds_behind';
    if found then
        perform holds_catch_new(null);
    end if;
    return '{}';
end $$;

-- After a component has been fitted into a module, or into a whole lot when `host` has no id. The holds of a
-- fitted module stop its host too.
create function holds_catch_fitted(host module, c component) returns void language plpgsql as $$
declare
    h hold;
    modules bigint[];
begin
    if c.child_id is not null then
        perform hold_catch(hold, array[host.id], true) from hold
        where id = any((select holds from module where id = c.child_id)::bigint[]) order by id;
    end if;
    for h in select * from hold where standing and released_at is null and match_names_component(match)
               and (component_matches(c, match) or (c.child_id is not null and module_contains(c.child_id, match)))
             order by id loop
        modules := case when host.id is null then array(select modules_of('lot', host.lot_id)) else array[host.id] end;
        modules := array(select id from module where id = any(modules || array(select module_hosts(modules))) order by id for no key update);
        perform hold_catch_among(h, modules, null);
    end loop;
end $$;

create function holds_watching_history() returns setof hold language sql stable as $$
    select * from hold where standing and released_at is null and match_names_history(match)
$$;

create function holds_are_standing() returns boolean language plpgsql stable as $$
begin
    perform from hold where standing and released_at is null limit 1;
    return found;
end $$;

create function event_may_be_caught(module_id bigint, kind text, station text) returns boolean language sql immutable as $$
    select module_id is not null and (event_is_scan(kind, station) or kind = 'graded')
$$;

-- After an event of a locked module's own.
create function holds_catch_event(module_id bigint, kind text, station text) returns void language plpgsql as $$
begin
    if event_may_be_caught(module_id, kind, station) then
        perform pg_advisory_xact_lock_shared(history_gate());
        if holds_are_standing() then
            perform hold_catch_among(h, array[module_id], null) from holds_watching_history() h order by id;
        end if;
    end if;
end $$;

-- The same for several events, each in the name of its actor.
create function holds_catch_events(events event[]) returns void language plpgsql as $$
declare
    e event;
    watched boolean;
begin
    foreach e in array events loop
        continue when not event_may_be_caught(e.module_id, e.kind, e.station);
        if watched is null then
            perform pg_advisory_xact_lock_shared(history_gate());
            watched := exists (select from holds_watching_history());
        end if;
        exit when not watched;
        perform act_as(e.actor);
        perform holds_catch_event(e.module_id, e.kind, e.station);
    end loop;
end $$;
