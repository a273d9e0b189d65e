-- Storing a set of scans, with one statement for each table.

-- What follows from a stored scan that fails a sample or gives a grade.
create function scan_follow(e event, added bigint) returns void language plpgsql as $$
declare
    m module := (select module from module where id = e.module_id);
begin
    perform act_as(e.actor);
    if m.failed then
        perform run_hold_lot(m.run_id);
    end if;
    if e.data ? 'grade' then
        perform grade_outdate_label(m, former) from grade_before(m, added) former where former is distinct from m.grade;
    end if;
end $$;

-- Stores what scans_judge gave. Gives the ids of the events, and whether holds may have caught more modules.
create function scans_store(results scan_result[], events event[], out added bigint[], out catching boolean) language plpgsql as $$
declare
    moved integer;
    fits boolean;
    follow boolean;
begin
    with changed as (
        update module set steps_passed = r.steps_passed, steps_tried = r.steps_tried, failed = r.failed, owed = r.owed, grade = r.grade
        from unnest(results) r where module.ctid = r.address and r.problem is null returning r.parts, r.follows)
    select count(*), bool_or(parts is not null), bool_or(follows), bool_or(follows or parts @? '$[*].child_id')
    into moved, fits, follow, catching from changed;
    if moved <> cardinality(events) then
        raise exception 'a module changed while its scan was judged';
    end if;
    added := events_store(events);
    if holds_are_standing() then
        catching := true;
        perform holds_catch_events(events);
    end if;
    if not (fits or follow) then
        return;
    end if;
    results := array(select r from unnest(results) r where problem is null);
    if fits then
        perform components_fit_all(array(
            select row((select m from module m where id = results[i].module_id), results[i].parts,
                       jsonb_build_object('station', events[i].station, 'at', events[i].happened_at, 'scan_event', added[i]),
                       events[i].happened_at, null, events[i].actor)::fitting
            from generate_subscripts(results, 1) i where results[i].parts is not null));
    end if;
    if follow then
        perform scan_follow(events[i], added[i]) from generate_subscripts(results, 1) i where results[i].follows;
    end if;
end $$;

-- Judges and stores loaded scans, as scans_judge and scans_store do.
create function scans_apply(scans scan[], wait boolean, out results scan_result[], out events event[], out added bigint[], out catching boolean)
language plpgsql as $$
declare
    judged record;
    stored record;
begin
    results := '{}';
    if scans = '{}' then
        return;
    end if;
    judged := scans_judge(scans, wait);
    results := coalesce(judged.results, '{}');
    events := judged.events;
    if events is not null then
        stored := scans_store(results, events);
        added := stored.added;
        catching := stored.catching;
    end if;
end $$;

-- Waits for the locks that come before that of a scan's module, as for a hold.
create function scan_open_gates(scan jsonb) returns void language plpgsql as $$
begin
    perform pg_advisory_xact_lock_shared(history_gate());
    perform components_lock(scan->'components', true) where scan ? 'components';
end $$;

-- One scan by the current actor. Gives its problem, or {warnings}.
create function scan_take(given jsonb) returns jsonb
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    r scan_result;
begin
    perform scan_open_gates(given);
    r := (scans_apply(scans_load(array[scan_new(1, current_actor(), given)], true), true)).results[1];
    return coalesce(r.problem, warnings_json(r.warnings));
end $$;
