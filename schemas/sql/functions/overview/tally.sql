-- The tallies that the overview reads. A worker adds the new events to them. A reader adds those that the worker has not
-- reached, so its figures are always those of the moment.

create function tally_reach() returns bigint language sql stable as $$
    select coalesce((select event_id from tally_mark), 0)
$$;

-- What the events after `after`, up to `upto`, add to the time from `since` until `until`. A withdrawal takes away what its
-- event had added. A module counts for the product of its lot, which never changes.
create function output_between(after bigint, upto bigint, since timestamptz default null, until timestamptz default null,
                               modules bigint[] default null)
returns setof output_tally language plpgsql stable
set plan_cache_mode = force_custom_plan set work_mem = '32MB' as $$
begin
    return query
        with signed as (
            select 1 as sign, id, module_id, happened_at, kind, data from event where id > after and id <= upto
            union all
            select -1, e.id, e.module_id, e.happened_at, e.kind, e.data
            from event e where id = any(array(select event_id from correction where withdrawn_by > after and withdrawn_by <= upto))),
        by_batch as (
            select date_bin('15 minutes', happened_at, '2000-01-01Z') as quarter, module_id >> 20 as batch_id,
                   coalesce(data->>'step', '') collate "C" as step,
                   sum(sign) filter (where kind = 'step' and not data ? 'retest') as tested,
                   sum(sign) filter (where data ? 'defect' and not data ? 'retest') as failed,
                   sum(sign) filter (where data ? 'finished' and not (data ? 'retest' and finished_before(module_id, id))) as finished,
                   sum(sign) filter (where kind = 'packed' and not data ? 'supplier') as packed
            from signed where kind in ('step', 'packed') and module_id is not null and (modules is null or module_id = any(modules))
              and (since is null or (happened_at >= since and happened_at < until)) group by 1, 2, 3)
        select t.quarter, l.product, t.step, coalesce(sum(t.tested), 0)::bigint, coalesce(sum(t.failed), 0)::bigint,
               coalesce(sum(t.finished), 0)::bigint, coalesce(sum(t.packed), 0)::bigint
        from by_batch t join batch b on b.id = t.batch_id join lot l on l.id = b.lot_id group by 1, 2, 3;
end $$;

-- The lots whose modules these events may have changed.
create function lots_between(after bigint, upto bigint) returns bigint[] language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
begin
    return array(
        with linked as (
            select distinct kind, case kind when 'module' then target >> 20 else target end as id
            from event_link where event_id > after and event_id <= upto and kind in ('module', 'lot'))
        select id from linked where kind = 'lot'
        union
        select lot_id from batch where id = any(array(
            select module_id >> 20 from event where id > after and id <= upto union select id from linked where kind = 'module')));
end $$;

-- What a module waits for, or null when it is not on the line. One that has failed waits for repair, also inside another module.
create function line_state(m module, l lot) returns text language sql immutable as $$
    select case when m.box_id is not null or m.shipment_id is not null or m.scrapped or m.void or (m.host_id is not null and not m.failed) then null
                when m.run_id is not null then 'in_test' when m.failed then 'in_repair'
                when module_due_place(m, l) is not null then case when m.steps_tried > 0 then 'due' else 'not_started' end
                when l.supplier is null then 'to_pack' end
$$;

create function line_step(state text, due integer, l lot) returns text language sql immutable as $$
    select case when state in ('due', 'not_started') then l.route[due] end
$$;

-- Where the modules of lots wait.
create function line_count(lots bigint[]) returns setof line_tally language sql stable as $$
    select l.id, state collate "C", line_step(state, due, l) collate "C", sum(count)::bigint
    from lot l, lateral (select line_state(m, l) as state, module_due_place(m, l) as due, count(*)
                         from module m where lot_id = l.id and box_id is null group by 1, 2) waiting
    where l.id = any(lots) and state is not null group by 1, 2, 3
$$;

create function output_since(since timestamptz) returns setof output_tally language sql stable as $$
    select * from output_tally where quarter >= since and tally_reach() > 0
    union all
    select * from output_between(tally_reach(), (select max(id) from event)) where quarter >= since
$$;

-- What `output` has from `since` on. If that cuts a quarter of an hour, the rest of that quarter is counted afresh.
create function output_from(output output_tally[], since timestamptz) returns setof output_tally language sql stable as $$
    select * from unnest(output) where quarter >= since
    union all
    select rest.* from date_bin('15 minutes', since, '2000-01-01Z') cut, output_between(0, (select max(id) from event), since, cut + interval '15 minutes') rest
    where cut < since
$$;

create function line_now() returns setof line_tally language plpgsql stable as $$
declare
    changed bigint[] := lots_between(tally_reach(), (select max(id) from event));
begin
    return query select * from line_tally where lot_id <> all(changed) and tally_reach() > 0 union all select * from line_count(changed);
end $$;

-- Adds some of the new events, also to the blocks of first attempts. Gives {more}.
create function tally_advance(args jsonb) returns jsonb language plpgsql as $$
declare
    size constant integer := 100000;
    after bigint;
    upto bigint;
    changed bigint[];
begin
    if not pg_try_advisory_xact_lock(hashtextextended('tally', 0)) then
        return '{"more": false}';
    end if;
    after := tally_reach();
    upto := feed_horizon(after, size);
    if upto = after then
        return jsonb_build_object('more', attempt_blocks_advance(upto));
    elsif after = 0 then
        delete from attempt_tally;
        delete from output_tally;
        delete from line_tally;
    end if;
    insert into output_tally as t select * from output_between(after, upto)
    on conflict (quarter, product, step) do update set tested = t.tested + excluded.tested, failed = t.failed + excluded.failed,
        finished = t.finished + excluded.finished, packed = t.packed + excluded.packed;
    changed := lots_between(after, upto);
    delete from line_tally where lot_id = any(changed);
    insert into line_tally select * from line_count(changed);
    insert into tally_mark (event_id) values (upto) on conflict (only_row) do update set event_id = excluded.event_id;
    return jsonb_build_object('more', attempt_blocks_advance(upto) or upto - after >= size);
end $$;

-- Whether events come faster than 1,000 a second. Work that can wait then leaves the processors to them, until it is
-- a million events behind.
create function tally_should_wait(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(newest - tally_reach() < 1000000
                    and exists (select from event where id = newest - 2000 and recorded_at > now() - interval '2 seconds'))
    from (select coalesce(max(id), 0) from event) latest(newest)
$$;
