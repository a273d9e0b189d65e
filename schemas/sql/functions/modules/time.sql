-- A registered serial without a year says nothing about when its module was made.
create function batch_age_objection(of_batch bigint, at timestamptz) returns jsonb language sql stable as $$
    select problem(422, 'time_before_made', format('%s lies long before lot %s was made (%s). Check the date.', at, l.code, b.made_on),
                   jsonb_build_object('lot', l.code, 'made_on', b.made_on))
    from batch b join lot l on l.id = b.lot_id
    where b.id = of_batch and (b.markings @? '$[*].fields.year' or (select kind from event where id = b.event_id) = 'issued')
$$;

-- Why nothing can have happened to a batch's modules at this time; null when it can. Up to a year is allowed,
-- because a plant may enter past work for a lot that it has only now issued.
create function made_objection(b batch, at timestamptz) returns jsonb language sql stable as $$
    select case when at < b.made_on - 360 then batch_age_objection(b.id, at) end
$$;

-- Of the two times that the clock showed alike, the second is meant if the module was last seen between them.
create function module_time_repeated(m module, early timestamptz, late timestamptz) returns timestamptz language sql stable as $$
    select case when max(happened_at) > early and max(happened_at) <= late then late else early end
    from events_in_force() where module_id = m.id and kind in ('step', 'failed', 'repaired')
$$;

-- When something happened to a module, by the caller's word, as one row. A null `at` is now.
create function module_time(m module, given text) returns setof moment language sql stable as $$
    select at, coalesce((select made_objection(b, at) from batch b where id = m.batch_id), time_objection(at)),
           case when at <> late and time_objection(late) is null then array[format(
               'The clock showed %s twice, when daylight saving ended. The first, %s, was recorded. '
               'To avoid the doubt, give the time with its offset.', given, at)] else '{}' end
    from (select late, case when early <> late and time_objection(late) is null then module_time_repeated(m, early, late) else early end as at
          from (select late, time_early(given, late) as early from (select given::timestamptz as late offset 0) read offset 0) readings
          offset 0) chosen
$$;
