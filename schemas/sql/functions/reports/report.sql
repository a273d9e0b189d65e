-- Reports over events. They share the filters {since, until, product, lot, step, line, station}.

-- A FROM and WHERE over `event e`, for EXECUTE ... USING args. It joins only what the filters or `by` need.
create function report_source(args jsonb) returns text language plpgsql stable as $$
begin
    perform document_find('product', args->>'product') where args ? 'product';
    perform code_target(args->>'lot', 'lot') where args ? 'lot';
    perform match_check(jsonb_build_object('step', args->'step')) where args ? 'step';
    if (args->>'since')::timestamptz > (args->>'until')::timestamptz then
        perform refuse(422, 'invalid_request', format('since (%s) lies after until (%s).', args->>'since', args->>'until'));
    end if;
    return concat_ws(' ', 'from events_in_force() e',
        case when args ?| '{lot,product}' or args->>'by' in ('lot', 'product') then
            'join module m on m.id = e.module_id join lot l on l.id = m.lot_id' end,
        'left join station s on s.name = e.station where e.module_id is not null',
        case when args ? 'since' then $c$ and e.happened_at >= ($1->>'since')::timestamptz $c$ end,
        case when args ? 'until' then $c$ and e.happened_at < ($1->>'until')::timestamptz $c$ end,
        case when args ? 'lot' then $c$ and m.lot_id = code_target($1->>'lot', 'lot') $c$ end,
        case when args ? 'product' then $c$ and l.product = $1->>'product' $c$ end,
        case when args ? 'step' then format($c$ and e.data->>'step' = any(%L) $c$, match_spellings(args, 'step')) end,
        case when args ? 'line' then $c$ and s.line = $1->>'line' $c$ end,
        case when args ? 'station' then $c$ and e.station = $1->>'station' $c$ end);
end $$;

create function percent(part numeric, whole numeric) returns numeric language sql immutable as $$
    select trim_scale(round(100 * part / nullif(whole, 0), 2))
$$;

-- With {by}. First-pass yield: of the modules scanned in each group, the share that failed no first attempt there.
-- Final yield: of all its modules, the share that it has not lost to scrap, or to a repair that is still to be done.
-- A group has lost a module only if the module failed or was scrapped there.
create function report_yield(args jsonb) returns jsonb language plpgsql stable set work_mem = '64MB' as $$
declare
    items jsonb;
begin
    execute format($query$
        with attempt as (
            select %s as name, e.module_id, min(e.id) as first,
                   bool_or(e.kind = 'step' and not e.data ? 'retest') as tested,
                   bool_or(e.kind = 'step' and not e.data ? 'retest' and e.data ? 'defect') as failed,
                   bool_or(e.kind = 'scrapped' or e.data ? 'defect') as faulty
            %s and e.kind = any($2) group by 1, 2),
        fate as (
            select *, case when faulty then (select case when scrapped then 'scrapped' when failed then 'in_repair' end
                                             from module where id = module_id) end as fate
            from attempt),
        tally as (
            select name, count(*) as modules, count(*) filter (where tested) as tested, count(*) filter (where failed) as failed,
                   count(*) filter (where fate = 'scrapped') as scrapped, count(*) filter (where fate = 'in_repair') as in_repair,
                   min(first) as first
            from fate group by 1)
        select coalesce(jsonb_agg(jsonb_build_object('name', name, 'tested', tested, 'passed', tested - failed, 'failed', failed,
                   'yield_percent', coalesce(percent(tested - failed, tested), 0), 'module_count', modules, 'scrapped', scrapped,
                   'in_repair', in_repair, 'scrap_percent', percent(scrapped, modules),
                   'final_yield_percent', percent(modules - scrapped - in_repair, modules)) order by first), '[]')
        from tally
        $query$, case args->>'by' when 'step' then $c$ e.data->>'step' $c$ when 'line' then 's.line' when 'station' then 'e.station'
                                  when 'lot' then 'l.code' when 'product' then 'l.product' end,
        report_source(args))
        into items using args, case when args->>'by' in ('lot', 'product') then '{step,failed,scrapped}' else '{step}' end::text[];
    return jsonb_build_object('by', args->'by', 'items', items);
end $$;

-- Whether its module had already finished its route before, and was then reworked.
create function finished_before(e event) returns boolean language sql stable as $$
    select exists (select from events_in_force() where module_id = e.module_id and id < e.id and data ? 'finished')
$$;

-- The defects, commonest first. Case makes no difference.
create function report_defects(args jsonb) returns jsonb language plpgsql stable as $$
declare
    answer jsonb;
begin
    execute format($query$
        with tally as (
            select min(e.data->>'defect') as defect, count(*) as count
            %s and e.data ? 'defect' group by lower(e.data->>'defect')),
        ranked as (
            select *, sum(count) over () as total, sum(count) over (order by count desc, defect) as running from tally)
        select jsonb_build_object('total', coalesce(max(total), 0), 'items', coalesce(jsonb_agg(jsonb_build_object(
            'defect', defect, 'count', count, 'percent', percent(count, total), 'cumulative_percent', percent(running, total))
            order by running), '[]'))
        from ranked
        $query$, report_source(args)) into answer using args;
    return answer;
end $$;

-- Each hour of the plant's clock, the idle ones too: the last 24 unless told.
create function report_output(args jsonb) returns jsonb language plpgsql stable as $$
declare
    until timestamptz := coalesce((args->>'until')::timestamptz, now());
    since timestamptz := coalesce((args->>'since')::timestamptz, date_trunc('hour', until) - interval '23 hours');
    items jsonb;
begin
    if until - since > interval '366 days' then
        perform refuse(422, 'invalid_request', 'Output per hour covers at most 366 days. Give a later since, or an earlier until.');
    end if;
    args := args || jsonb_build_object('since', since, 'until', until);
    execute format($query$
        with tally as (
            select date_bin('1 hour', e.happened_at, $2) as hour,
                   count(*) filter (where e.kind = 'step' and not e.data ? 'defect') as passed,
                   count(*) filter (where e.data ? 'defect') as failed,
                   count(*) filter (where e.data ? 'finished' and not (e.data ? 'retest' and finished_before(e))) as finished,
                   count(*) filter (where e.kind = 'packed' and not e.data ? 'supplier') as packed
            %s and e.kind in ('step', 'packed') group by 1)
        select coalesce(jsonb_agg(jsonb_build_object('hour', hour, 'passed', coalesce(passed, 0), 'failed', coalesce(failed, 0),
                                                     'finished', coalesce(finished, 0), 'packed', coalesce(packed, 0)) order by hour), '[]')
        from generate_series($2, $3 - interval '1 microsecond', '1 hour') hour left join tally using (hour)
        $query$, report_source(args)) into items using args, date_trunc('hour', since), until;
    return jsonb_build_object('since', since, 'until', until, 'items', items);
end $$;

-- With {limit}: the count of scans, today's unless told, and the latest of them.
create function report_scans(args jsonb) returns jsonb language plpgsql stable as $$
declare
    answer jsonb;
begin
    args := jsonb_build_object('since', date_trunc('day', coalesce((args->>'until')::timestamptz, now()))) || args;
    execute format($query$
        with scan as (select e.id, e.happened_at, e.data ? 'defect' as failed %s and e.kind = 'step')
        select jsonb_build_object('since', ($1->>'since')::timestamptz,
            'passed', count(*) filter (where not failed), 'failed', count(*) filter (where failed),
            'items', array(select event_json(e) from event e
                           where id = any(array(select id from scan order by happened_at desc, id desc limit ($1->'limit')::integer))
                           order by happened_at desc, id desc))
        from scan
        $query$, report_source(args)) into answer using args;
    return answer;
end $$;
