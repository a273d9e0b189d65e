-- What stations print by themselves. Nothing here refuses: a printer's trouble must not stop the line.

-- The printer for a kind of label; null when the station has none. Shipping labels need one of their own.
create function station_printer(s station, kind text) returns text language sql immutable as $$
    select coalesce(s.printers->>kind, case when kind <> 'shipping' then s.printer end)
$$;

-- Queues labels of one kind on a station's printer, and gives the job. `what` is for print_enqueue.
create function print_at_station(s station, kind text, what jsonb) returns bigint language sql as $$
    select (print_enqueue(what || jsonb_build_object('printer', station_printer(s, kind), 'station', s.name,
                                                     'copies', s.copies->kind))).id
$$;

-- Modules have been `issued`, `relabelled`, or have `passed` a step. If the station asks for that occasion, this
-- queues their labels in the order given, and gives the job. The caller has locked the modules, or has just
-- made them. Relabelling puts their former labels out of date, at any station or none.
create function print_on_module(occasion text, modules bigint[], at_station text) returns bigint language plpgsql
set plan_cache_mode = force_custom_plan as $$
declare
    s station;
    lots bigint[];
begin
    if occasion = 'relabelled' then
        perform print_outdate('module', modules, 'The module has been relabelled.');
    end if;
    select * into s from station_named(at_station) where occasion = any(print_on);
    if not found then
        return null;
    end if;
    -- A module that passes again after a repair already has this station's label.
    select array_agg(m.id order by place), array_agg(distinct m.lot_id) into modules, lots
    from unnest(modules) with ordinality given(id, place) join module m using (id)
    where label_objection(m) is null and not (occasion = 'passed' and exists (
        select from print_label l join print_job job on job.id = l.job_id
        where l.target = m.id and l.kind = 'module' and print_label_stands(l) and station_is(job.station, s.name)));
    if modules is null then
        return null;
    end if;
    return print_at_station(s, 'module', jsonb_strip_nulls(jsonb_build_object('modules', modules,
        'lot_id', case when occasion = 'issued' and cardinality(lots) = 1 then lots[1] end,
        'reason', case when occasion = 'passed' then 'Passed at ' || s.name end)));
end $$;

-- {first, count, station}: `count` modules have just been issued, of which `first` is the first serial.
-- Gives the job's id, or null.
create function print_on_issue(args jsonb) returns jsonb language sql as $$
    select coalesce(to_jsonb(print_on_module('issued', array(
        select generate_series(first, first + (args->'count')::integer - 1) from code_target(args->>'first', 'module') first),
        args->>'station')), 'null')
$$;
