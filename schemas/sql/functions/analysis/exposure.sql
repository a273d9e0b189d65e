-- What modules had met by a given moment. What came later may follow from a failure, and so cannot be its cause.
-- A moment is the id of an event. The order of a module's events is that of its route, which their times need not be:
-- testers' clocks differ, and a file may give only the day.
-- `modules` and `moments` are lists of one length, in the order of the ids and without a module twice.
-- `members` and `bad` name modules by their places in those lists.

-- The runs of ids without a gap. Each is one read of an index, and its module `id` has the place id + shift.
-- Gaps are looked for only in those stretches of the list that span more ids than they have.
create function module_runs(modules bigint[]) returns table (low bigint, high bigint, shift bigint) language sql immutable rows 10 as $$
    select modules[place], modules[lead(place - 1, 1, cardinality(modules)) over (order by place)], place - modules[place]
    from (select generate_series(first, least(first + 31, cardinality(modules))) as place from generate_series(1, cardinality(modules), 32) first
          where modules[first + 31] - modules[first - 1] is distinct from 32) uneven
    where modules[place] - modules[place - 1] is distinct from 1
$$;

-- Each component lot with its modules in order, also by way of the modules that are fitted into them, `depth` levels down.
-- A record that no scan or repair has made says how the module was built, whenever it was entered.
create function component_exposure(modules bigint[], moments bigint[], depth integer default 8)
returns table (part text, lot text, members bigint[])
language plpgsql stable set work_mem = '64MB' set enable_sort = off as $$
#variable_conflict use_column
begin
    return query
    with runs as materialized (select * from module_runs(modules)),
    own as materialized (
        select part, lot, array_agg(place) as ids, array_agg(array[child_id, place]) filter (where child_id is not null) as children
        from runs, lateral (
            select part, lot, module_id + shift as place, child_id from component c
            where module_id between low and high and (lot is not null or child_id is not null) and (removed_event is null or replaced_by is not null)
              and coalesce(repair_event, scan_event, 0) <= moments[module_id + shift]
              and (replaced_by is null or replaced_by > moments[module_id + shift]) offset 0) fitted
        group by 1, 2),
    whole as materialized (
        select c.part, c.lot, array(
            select generate_series(lower(span) + shift, upper(span) - 1 + shift)
            from unnest(int8multirange(int8range(low, high, '[]')) - (
                select coalesce(range_agg(int8range(module_id, module_id, '[]')), '{}') from component_exception x
                where x.component_id = c.id and module_id between low and high
                  and coalesce(x.replaced_by, 0) <= moments[module_id + shift])) span) as ids
        from runs join batch b on b.id = low >> 20
        join component c on c.lot_id = b.lot_id and c.module_id is null and c.lot is not null and c.removed_event is null),
    inside as materialized (select unnest(children[:][1:1]) as child, unnest(children[:][2:2]) as host from own),
    deeper as (
        select part, lot, array_agg(host) as ids
        from (select part, lot, level.children[unnest(members)] as child
              from (select array_agg(child order by child) as children, array_agg(moment order by child) as moments
                    from (select child, max(moments[host]) as moment from inside group by 1) once having count(*) > 0 and depth > 0) level,
                   component_exposure(level.children, level.moments, depth - 1)) fitted
        join inside using (child)
        group by 1, 2),
    merged as (
        select min(part) as part, (array_agg(lot order by length(spelling_key(lot)), cardinality(ids) desc, lot))[1] as lot, array_join(ids) as ids
        from (select part, lot, ids from own where lot is not null
              union all select part, lot, array_join(ids) from whole where ids <> '{}' group by 1, 2
              union all select * from deeper) spelled
        group by spelling_key(part), lot_bare(spelling_key(lot)))
    select part, lot, sorted_once(ids) from merged;
end $$;

-- How many of these times, which are in order, lie before a moment.
create function times_before(moment timestamptz, times timestamptz[]) returns integer language sql stable as $$
    select width_bucket(moment - interval '1 microsecond', times)
$$;

-- The first attempts at each step, in cells that share step, station, operator and working day. A failure out of turn,
-- which states steps_tried, leaves a module a second first attempt at that step. That one does not count.
create function scan_exposure(ids bigint[], moments bigint[], bad bigint[])
returns table (step text, station text, operator text, day date, members bigint[], failed bigint)
language plpgsql stable set work_mem = '64MB' set plan_cache_mode = force_custom_plan as $$
#variable_conflict use_column
declare
    day_start interval := working_day_start();
    lows bigint[];
    shifts bigint[];
    left_out bigint[] := array(
        select later.id from events_in_force() early, lateral (
            select id from event where module_id = early.module_id and id > early.id and data->'step' = early.data->'step' offset 0) later
        where early.data ? 'defect' and early.data ? 'steps_tried'
        union all select event_id from correction);
begin
    select array_agg(low order by low), array_agg(shift order by low) into lows, shifts from module_runs(ids);
    return query
    select step, station, actor, day, met.*
    from (select step, station, actor, modules[:], events[:], times[:], (earliest::timestamp - day_start)::date as first_day,
                 (latest::timestamp - day_start)::date as last_day from attempt_blocks_of(ids) offset 0) block,
         lateral (select first_day + generate_series(0, last_day - first_day)) days(day),
         lateral (select case when day = first_day then 0 else times_before((day + day_start)::timestamptz, times) end + 1,
                         case when day = last_day then cardinality(times) else times_before((day + 1 + day_start)::timestamptz, times) end
                  offset 0) cut(first, last),
         lateral (select array_agg(place), count(*) filter (where place = any(bad))
                  from (select module_id, id, module_id + shifts[width_bucket(module_id, lows)] as place
                        from (select unnest(modules[first:last]) as module_id, unnest(events[first:last]) as id) listed offset 0) attempt
                  where id <= moments[place] and ids[place] = module_id and id <> all(left_out) having count(*) > 0) met
    where first <= last;
end $$;

-- The modules of each batch, in order: that of their issue, or of their last relabelling by then.
create function batch_exposure(modules bigint[], moments bigint[]) returns table (batch_id bigint, members bigint[])
language sql stable rows 10 as $$
    with runs as materialized (select * from module_runs(modules)),
    relabelled as materialized (
        select relabelled_id + shift as place, max(b.id) as batch_id from runs join batch b on relabelled_id between low and high
        where b.event_id <= moments[relabelled_id + shift] group by 1)
    select id, array(select place from (select generate_series(first, last) as place) issued where place not in (select place from relabelled))
    from (select low >> 20 as id, min(low + shift) as first, max(high + shift) as last from runs group by 1) spans
    union all
    select batch_id, array[place] from relabelled
$$;

-- Every factor that the modules have met, and how many of its `members` are `bad`, which is in order. `key` names a factor, and the rows
-- of one key share no module. `place` is the part or the step. A day of manufacture that only repeats a lot is left out.
create function factor_exposure(modules bigint[], moments bigint[], bad bigint[])
returns table (key text, factor text, place text, value text, members bigint[], failed bigint)
language plpgsql stable set work_mem = '64MB' set plan_cache_mode = force_custom_plan as $$
#variable_conflict use_column
begin
    return query
    with cells as materialized (
        select null as part, null as lot, step, station, operator, day, members, failed from scan_exposure(modules, moments, bad)
        union all
        select part, lot, null, null, null, null, members, sorted_shared(members, bad) from component_exposure(modules, moments)),
    batches as materialized (
        select l.code, b.made_on, b.made_until, b.markings, members, sorted_shared(members, bad) as failed
        from batch_exposure(modules, moments) join batch b on b.id = batch_id join lot l on l.id = b.lot_id where members <> '{}'),
    factors(factor, place, value, members, failed) as (
        select factor, coalesce(part, step), value, members, failed
        from cells, lateral (values ('component_lot', lot), ('station', station), ('operator', operator), ('day', day::text)) met(factor, value)
        where value is not null
        union all
        select 'lot', null, code collate "default", members, failed from batches
        union all
        select 'made_on', null, made_on::text, members, failed from batches
        where made_on = made_until and made_on in (
            select made_on from batches group by 1 having count(distinct code) > 1
            union select unnest(array_agg(made_on)) from batches group by code having count(distinct made_on) > 1)
        union all
        select 'field.' || name, null, value, members, failed from batches, lateral (
            select distinct name, value from jsonb_array_elements(markings) listed(marking), jsonb_each_text(marking->'fields') field(name, value)
            where name not in ('year', 'month', 'day', 'week', 'day_of_year') and value <> ''
              and not (name like '%\_name' and marking->'fields' ? left(name, -5))) field)
    select concat_ws('/', factor, place, case factor when 'station' then spelling_key(value) else value end), *
    from factors;
end $$;
