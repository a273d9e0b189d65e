-- The filters on what happened to a module. No index on the events serves them, because every scan would have to write
-- it. A worker sums the events up in the table scan_block, and a reader adds those that it has not reached.

-- A failure has one defect, but each measurement that was out of its limits is a defect too.
create function event_defects(e event) returns text[] language sql immutable as $$
    select (e.data->>'defect') || text_array(jsonb_path_query_array(e.data, '$.judged[*] ? (@.ok == false).name'))
$$;

-- Whatever is recorded about one module at a station is a scan, as is a step, failure, repair or packing without one.
create function event_is_scan(kind text, station text) returns boolean language sql immutable as $$
    select kind in ('step', 'failed', 'repaired', 'packed') or (station is not null and kind <> 'component_removed')
$$;

-- What these filters can ask of each event, under the names that a block has for it.
create function event_facts()
returns table (id bigint, module_id bigint, at timestamptz, is_scan boolean, station text, actor text, step text, defects text[],
               grade text)
language sql stable as $$
    select id, module_id, happened_at, event_is_scan(kind, station), station, actor, data->>'step',
           case when data ? 'defect' then event_defects(e) end, data->>'grade'
    from event e
$$;

-- Withdrawn events are included, so that a block never changes.
create function scan_blocks_between(after bigint, upto bigint) returns setof scan_block language plpgsql stable
set enable_seqscan = off set enable_sort = off as $$
begin
    return query
        select after, upto, min(at), max(at), is_scan, station, actor, step, defects, array_agg(module_id) filter (where module_id is not null),
               grade
        from event_facts() where id > after and id <= upto group by is_scan, station, actor, step, defects, grade;
end $$;

create function scan_blocks_reach() returns bigint language plpgsql stable as $$
begin
    return coalesce((select max(last_event) from scan_block), 0);
end $$;

create function scan_blocks_size() returns integer language sql immutable as $$
    select 20000
$$;

create function scan_blocks_are_behind() returns boolean language sql stable as $$
    select coalesce(max(id), 0) - scan_blocks_reach() >= scan_blocks_size() from event
$$;

-- Sums up some of the new events, once there are enough. Gives {more}.
create function scan_blocks_advance(args jsonb) returns jsonb language plpgsql as $$
declare
    after bigint;
    upto bigint;
begin
    if not pg_try_advisory_xact_lock(hashtextextended('scan blocks', 0)) then
        return '{"more": false}';
    end if;
    for turn in 1..5 loop
        after := scan_blocks_reach();
        upto := case when scan_blocks_are_behind() then feed_horizon(after, scan_blocks_size()) else after end;
        if upto = after then
            return '{"more": false}';
        end if;
        insert into scan_block select * from scan_blocks_between(after, upto);
    end loop;
    return '{"more": true}';
end $$;

-- The stretches of events whose blocks are not what the events give, or that do not follow the stretch before.
create function scan_blocks_wrong() returns table (after_event bigint, last_event bigint) language sql stable as $$
    select after_event, last_event
    from (select *, lag(last_event, 1, 0::bigint) over (order by last_event) as previous
          from (select after_event, last_event, array_agg(b) as blocks from scan_block b group by last_event, after_event) grouped) stretch
    where after_event <> previous or exists (
        select from (select 1 as side, * from unnest(blocks) union all select -1, * from scan_blocks_between(after_event, last_event)) b
        group by earliest, latest, is_scan, station, actor, step, defects, grade, array(select unnest(modules) order by 1) having sum(side) <> 0)
$$;

-- The stations or the defects on record.
create function history_names(name text) returns setof text language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    reach bigint := scan_blocks_reach();
begin
    if name = 'station' then
        return query select station from scan_block where station is not null
                     union select distinct station from event where id > reach and station is not null;
    else
        return query select unnest(defects) from scan_block
                     union select unnest(event_defects(e)) from event e where id > reach and data ? 'defect';
    end if;
end $$;

-- What the filters ask of one event, but for its time: a condition on event_facts and on scan_block alike. One scan must
-- meet the filters on scans together, and any failure may have the defect.
create function history_demands(filter jsonb, few boolean) returns table (facts text, since timestamptz, until timestamptz)
language plpgsql stable as $$
begin
    if match_names_scan(filter) then
        facts := concat_ws(' and ', 'is_scan',
            case when filter ? 'step' then format('step = any(%L)', match_spellings(filter, 'step')) end,
            case when filter ? 'operator' then format('actor = any(%L)', match_spellings(filter, 'operator')) end,
            case when filter ? 'station' and few then $c$ spelling_key(station) = spelling_key($1->>'station') $c$
                 when filter ? 'station' then format('station = any(%L)', match_spellings(filter, 'station')) end);
        since := case when filter ? 'scanned_from' then (time_readings(filter->>'scanned_from')).early else '-infinity' end;
        until := case when filter ? 'scanned_until' then time_after(filter->>'scanned_until') else 'infinity' end;
        return next;
    end if;
    if filter ? 'defect' then
        return query select $c$ defects is not null and spelling_key($1->>'defect') = any(spelling_keys(defects)) $c$,
                            '-infinity'::timestamptz, 'infinity'::timestamptz;
    end if;
end $$;

-- A query for the modules of the events in force that meet a demand, among those that pass `among`.
create function history_query(among text, facts text, since timestamptz, until timestamptz) returns text language sql stable as $$
    select format('select module_id from event_facts() e where %s and module_id is not null and %s and at >= %L and at < %L
                   and not exists (select from correction where event_id = e.id)', among, facts, since, until)
$$;

-- The same among all events. The blocks settle it, but for modules with a withdrawn event, for blocks that the period
-- cuts, and for the newest events.
create function history_query(facts text, since timestamptz, until timestamptz) returns text language sql stable as $$
    select format($query$
        select id from (select unnest(modules) from scan_block where %1$s and earliest >= %2$L and latest < %3$L) summed(id) where id <> all(%7$L)
        union all select module_id from unnest(%7$L::bigint[]) corrected(id), lateral (%4$s offset 0) own
        union all select module_id from (
            select distinct after_event, last_event from scan_block
            where %1$s and latest >= %2$L and earliest < %3$L and (earliest < %2$L or latest >= %3$L)) cut, lateral (%5$s offset 0) inside
        union all %6$s
        $query$, facts, since, until, history_query('module_id = corrected.id', facts, since, until),
        history_query('id > cut.after_event and id <= cut.last_event', facts, since, until),
        history_query('id > ' || scan_blocks_reach(), facts, since, until),
        array_remove(array(select distinct (select module_id from event where id = event_id) from correction), null))
$$;
