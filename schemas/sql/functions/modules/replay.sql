-- What the events of its own say of each module from `low` to `high`. A change locks its module before it appends
-- its event, so the order of ids is the order of changes. An event with steps_passed or steps_tried states that
-- number, and later scans count on from there. `packed` is the event that put it into its box.
create function replay_own_events(low bigint, high bigint)
returns table (id bigint, steps_passed bigint, steps_tried bigint, failed boolean, scrapped boolean, packed bigint, owed text[], grade text)
language sql stable as $$
    with stated as (
        select module_id, max(array[id, (data->'steps_passed')::bigint]) filter (where data ? 'steps_passed') as passed,
               max(array[id, (data->'steps_tried')::bigint]) filter (where data ? 'steps_tried') as tried,
               (array_agg(data->'owed' order by id desc) filter (where data ? 'owed'))[1] as owed,
               (array_agg(data->>'grade' order by id desc) filter (where data ? 'grade'))[1] as grade
        from events_in_force() where module_id between low and high and data ?| '{steps_passed,owed,grade}' group by 1),
    counted as (
        select e.module_id,
               coalesce(min(s.passed[2]), 0) + count(*) filter (where passes and e.id > coalesce(s.passed[1], 0)) as steps_passed,
               coalesce(min(s.tried[2]), 0) + count(*) filter (where e.kind = 'step' and not e.data ?| '{retest,steps_passed}'
                                                                 and e.id > coalesce(s.tried[1], 0)) as steps_tried,
               coalesce(max(e.id) filter (where e.kind in ('failed', 'step') and not passes), 0)
                   > coalesce(max(e.id) filter (where e.kind = 'repaired' or passes), 0) as failed,
               bool_or(e.kind = 'scrapped') as scrapped,
               nullif(max(e.id) filter (where e.kind in ('packed', 'unpacked')), max(e.id) filter (where e.kind = 'unpacked')) as packed
        from events_in_force() e left join stated s using (module_id), lateral (select e.kind = 'step' and e.data->>'result' = 'pass') p(passes)
        where e.module_id between low and high
        group by e.module_id)
    select c.*, case when jsonb_array_length(s.owed) > 0 then text_array(s.owed) end, s.grade from counted c left join stated s using (module_id)
$$;
