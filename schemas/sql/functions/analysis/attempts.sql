-- The first attempts at the steps, in blocks. The worker of the tallies adds new ones, and a reader adds those that it has
-- not reached. Withdrawn attempts are included, so that a block never changes.

create function first_attempts()
returns table (id bigint, module_id bigint, happened_at timestamptz, step text, station text, actor text, is_measured boolean)
language sql stable as $$
    select id, module_id, happened_at, data->>'step', station, actor, data ? 'measurements'
    from event where kind = 'step' and not data ? 'retest' and module_id is not null
$$;

create function attempts_reach() returns bigint language sql stable as $$
    select coalesce((select attempts_reach from tally_mark), 0)
$$;

-- Of the events after `after`, up to `upto`, and of the modules from `low` to `high`. Null is no limit.
create function attempt_blocks_between(after bigint, upto bigint, low bigint default null, high bigint default null)
returns setof attempt_tally language plpgsql stable set plan_cache_mode = force_custom_plan set work_mem = '64MB' as $$
begin
    return query
        select step, station, actor, is_measured, min(module_id), max(module_id), min(happened_at), max(happened_at),
               array_agg(module_id order by happened_at, id), array_agg(id order by happened_at, id), array_agg(happened_at order by happened_at)
        from first_attempts() where id > after and id <= upto and (low is null or module_id between low and high) group by 1, 2, 3, 4;
end $$;

-- The blocks that may have some of the modules of a sorted list.
create function attempt_blocks_of(ids bigint[]) returns setof attempt_tally language sql stable as $$
    select * from attempt_tally
    where attempts_reach() > 0 and highest >= ids[1] and width_bucket(highest, ids) > width_bucket(lowest - 1, ids)
    union all
    select * from attempt_blocks_between(attempts_reach(), (select max(id) from event), ids[1], ids[cardinality(ids)])
$$;

-- A query for the `module_id` and `id` of the stored first attempts that are in force, in the scope, and in blocks that meet `condition`.
create function attempt_blocks_query(scope jsonb, condition text) returns text language sql stable as $$
    select format($query$
        select module_id, id from (
            select unnest(modules) as module_id, unnest(events) as id, unnest(times) as happened_at, station, actor from attempt_tally
            where %s and %s and latest >= %L and earliest < %L and int8range(lowest, highest, '[]') && %L::int8multirange) e
        where %s and id not in (select event_id from correction)
        $query$, condition, case when scope ? 'step' then format('step = any(%L)', match_spellings(scope, 'step')) else 'true' end,
        coalesce(scope->>'since', '-infinity'), coalesce(scope->>'until', 'infinity'), spans, report_condition(scope - 'step'))
    from (select coalesce(range_agg(span), '{}') from (
              select int8range(b.id << 20, (b.id + 1) << 20) from report_lots(scope) l join batch b on b.lot_id = l.id
              where coalesce(l.product = scope->>'product', true)
              union all select int8range(id, id + 1) from relabelled_products() where product = scope->>'product') ids(span)) wanted(spans)
$$;

-- A FROM as that of report_source, for the first attempts with measurements. Of those that are in blocks, it reads no other events.
create function measured_source(scope jsonb) returns text language sql stable as $$
    select format($c$ from (select * %s where not data ? 'retest' %s) e $c$,
        report_source(scope, format($c$ id > %s and kind = 'step' and data ? 'measurements' $c$, attempts_reach())),
        case when attempts_reach() > 0 then 'union all select *' || report_source('{}', format(
            'id = any(array(select id from (%s) stored))', attempt_blocks_query(scope, 'is_measured'))) end)
$$;

create function attempt_blocks_size() returns integer language sql immutable as $$
    select 20000
$$;

-- Adds up to five stretches of `size` events, not beyond the event `upto`, and says whether more are left.
-- The caller holds the lock of the tallies, and has brought them as far.
create function attempt_blocks_advance(upto bigint, size integer default attempt_blocks_size()) returns boolean language plpgsql as $$
declare
    after bigint := attempts_reach();
    stretches integer := least((upto - after) / size, 5);
begin
    if stretches > 0 then
        insert into attempt_tally
        select block.* from generate_series(0, stretches - 1) turn, attempt_blocks_between(after + turn * size, after + (turn + 1) * size) block;
        update tally_mark set attempts_reach = after + stretches * size;
    end if;
    return upto - attempts_reach() >= size;
end $$;

-- Whether the blocks differ from the events, by a sum of hashes.
create function attempt_blocks_are_wrong() returns boolean language sql stable as $$
    select attempts_reach() > 0 and (
        select sum(hash_record_extended(row(id, module_id, happened_at, step, station, actor, is_measured), 0))
        from first_attempts() where id <= attempts_reach()
    ) is distinct from (
        select sum(hash_record_extended(row(id, module_id, happened_at, step, station, actor, is_measured), 0))
        from (select unnest(events) as id, unnest(modules) as module_id, unnest(times) as happened_at, step, station, actor, is_measured,
                     lowest, highest, earliest, latest from attempt_tally) stored
        where module_id between lowest and highest and happened_at between earliest and latest)
$$;
