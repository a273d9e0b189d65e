-- The reports on yield, defects, output and scans. A count and the list of its modules come from one query.

create function percent(part numeric, whole numeric) returns numeric language sql immutable as $$
    select trim_scale(round(100 * part / nullif(whole, 0), 2))
$$;

-- The modules of each row, which may come more than once: those with a first attempt there, those that failed one,
-- and those with any other result. A row has lost a module only if the module failed or was scrapped there.
-- Of received modules only the faulty ones have a result, so they would falsify a yield.
create function yield_rows(scope jsonb)
returns table (name text, first bigint, tested bigint[], failed bigint[], others bigint[], scrapped bigint[], in_repair bigint[])
language plpgsql stable set work_mem = '64MB' set enable_sort = off as $$
begin
    return query execute format($query$
        with cells as materialized (
            select report_row_name($1, to_jsonb(cell) #>> '{}') as name, * from (
                select %s as cell, min(id) as first, array_agg(module_id) as modules,
                       kind = 'step' and not data ? 'retest' as is_first, kind <> 'step' or data ? 'defect' as is_faulty
                %s group by cell, is_first, is_faulty) sorted),
        named as (
            select min(name collate "C") as name, min(first) as first, array_join(modules) filter (where is_first) as tested,
                   array_join(modules) filter (where is_first and is_faulty) as failed, array_join(modules) filter (where is_faulty) as faulty,
                   array_join(modules) filter (where not is_first) as others
            from cells group by report_row_key($1, name))
        select name collate "default", first, tested, failed, others, lost.*
        from named, lateral (select array_agg(id) filter (where scrapped), array_agg(id) filter (where m.failed and not scrapped)
                             from module m where id = any(faulty)) lost
        $query$, report_cell(scope),
        report_source(scope, case when coalesce(scope->>'by', '') not in ('lot', 'product') then $c$ kind = 'step' $c$ else $c$
            kind in ('step', 'failed', 'scrapped')
            and (kind = 'step' or (select l.supplier is null from batch b join lot l on l.id = b.lot_id where b.id = module_id >> 20)) $c$ end))
        using scope;
end $$;

-- With {by}. First-pass yield: of the modules scanned in each row, the share that failed no first attempt there.
-- Final yield: of all its modules, the share that it has not lost to scrap, or to a repair that is still to be done.
create function report_yield(args jsonb) returns jsonb language plpgsql stable as $$
declare
    scope jsonb := report_scope(args);
begin
    return jsonb_build_object('by', args->'by', 'warnings', scope->'warnings', 'items', array(
        select jsonb_build_object('name', name, 'tested', tested, 'passed', tested - failed, 'failed', failed,
            'yield_percent', coalesce(percent(tested - failed, tested), 0), 'module_count', modules, 'scrapped', scrapped,
            'in_repair', in_repair, 'scrap_percent', percent(scrapped, modules),
            'final_yield_percent', percent(modules - scrapped - in_repair, modules))
        from (select name, first, cardinality(once) as tested, distinct_count(failed) as failed, distinct_count(scrapped) as scrapped,
                     distinct_count(in_repair) as in_repair,
                     cardinality(once) + (select count(distinct id) from unnest(others) id where not sorted_has(once, id)) as modules
              from yield_rows(scope), sorted_once(tested) once offset 0) tally
        order by case when args->>'by' in ('hour', 'day', 'week', 'month') then name::timestamptz end, report_row_place(scope, name), first));
end $$;

-- The modules behind one `figure` of all rows, or of the row {group}.
create function yield_modules(scope jsonb, figure text) returns table (module_id bigint, count bigint) language plpgsql stable as $$
begin
    return query select id, count(*) from yield_rows(scope), lateral (
        select unnest(case figure when 'failed' then failed when 'scrapped' then scrapped when 'in_repair' then in_repair
                                  when 'module_count' then tested || others else tested end)
        except select unnest(failed) where figure = 'passed') counted(id)
    where not scope ? 'group' or report_row_key(scope, name) = report_row_key(scope, scope->>'group') group by id;
end $$;

-- The defects, commonest first. Their spellings are compared as in the filter `defect`.
create function report_defects(args jsonb) returns jsonb language plpgsql stable as $$
declare
    scope jsonb := report_scope(args);
    answer jsonb;
begin
    execute format($query$
        with spelled as (select data->>'defect' as defect, count(*) as count %s group by 1),
        tally as (select min(defect) as defect, sum(count) as count from spelled group by spelling_key(defect)),
        ranked as (
            select *, sum(count) over () as total, sum(count) over (order by count desc, defect) as running from tally)
        select jsonb_build_object('total', coalesce(max(total), 0), 'items', coalesce(jsonb_agg(jsonb_build_object(
            'defect', defect, 'count', count, 'percent', percent(count, total), 'cumulative_percent', percent(running, total))
            order by running), '[]'))
        from ranked
        $query$, report_source(scope, $c$ data ? 'defect' $c$)) into answer;
    return answer || jsonb_build_object('warnings', scope->'warnings');
end $$;

-- The modules behind the count of the defect {group}, or of all.
create function defect_modules(scope jsonb) returns table (module_id bigint, count bigint) language plpgsql stable as $$
begin
    return query execute format($query$
        select module_id, count(*) %s where $1 is null or spelling_key(data->>'defect') = spelling_key($1) group by 1
        $query$, report_source(scope, $c$ data ? 'defect' $c$)) using scope->>'group';
end $$;

-- Whether a module had finished its route before this event, and was then reworked. The answer never changes.
create function finished_before(of_module bigint, before bigint) returns boolean language sql stable as $$
    select exists (select from event e where module_id = of_module and id < before and data ? 'finished'
                     and not exists (select from correction where event_id = e.id and withdrawn_by < before))
$$;

-- What makes an event count for one figure of the output.
create function output_condition(figure text) returns text language sql immutable as $$
    select case figure
        when 'passed' then $c$ kind = 'step' and not data ? 'defect' $c$
        when 'failed' then $c$ kind = 'step' and data ? 'defect' $c$
        when 'finished' then $c$ data ? 'finished' and not (data ? 'retest' and finished_before(module_id, id)) $c$
        when 'packed' then $c$ kind = 'packed' and not data ? 'supplier' $c$ end
$$;

-- The last 24 hours, by hour, unless told.
create function output_scope(args jsonb) returns jsonb language plpgsql stable as $$
declare
    until timestamptz := coalesce(report_time(args->>'until'), now());
    since timestamptz := coalesce(report_time(args->>'since'), date_trunc('hour', until) - interval '23 hours');
begin
    return report_scope('{"by": "hour"}' || args || jsonb_build_object('since', since, 'until', until));
end $$;

-- Each hour of the plant's clock, the idle ones too. With {by: day} each working day, which `hour` then starts.
create function report_output(args jsonb) returns jsonb language plpgsql stable as $$
declare
    scope jsonb := output_scope(args);
    since timestamptz := scope->>'since';
    until timestamptz := scope->>'until';
    hourly boolean := scope->>'by' = 'hour';
    items jsonb;
begin
    if until - since > interval '366 days' * (case when hourly then 1 else 30 end) then
        perform refuse(422, 'invalid_request', format('Output per %s covers at most %s. Give a later since, or an earlier until.',
                                                      scope->>'by', case when hourly then '366 days' else '30 years' end));
    end if;
    execute format($query$
        with tally as (
            select %s as name, count(*) filter (where %s) as passed, count(*) filter (where %s) as failed,
                   count(*) filter (where %s) as finished, count(*) filter (where %s) as packed
            %s group by 1)
        select coalesce(jsonb_agg(jsonb_build_object('hour', hour, 'day', working_day(hour), 'passed', coalesce(passed, 0),
                   'failed', coalesce(failed, 0), 'finished', coalesce(finished, 0), 'packed', coalesce(packed, 0)) order by hour), '[]')
        from (%s) span(name, hour) left join tally using (name)
        $query$, report_cell(scope), output_condition('passed'), output_condition('failed'), output_condition('finished'),
        output_condition('packed'), report_source(scope, $c$ kind in ('step', 'packed') $c$),
        case when hourly then $c$ select hour, hour from generate_series(date_trunc('hour', $1), $2, '1 hour') hour $c$
             else $c$ select day::date, report_time(day::date::text) from generate_series(working_day($1), working_day($2), '1 day') day $c$ end)
        into items using since, until - interval '1 microsecond';
    return jsonb_build_object('since', since, 'until', until, 'items', items, 'warnings', scope->'warnings');
end $$;

-- The modules behind one `figure` of the whole period, or of its hour or day {group}.
create function output_modules(scope jsonb, figure text) returns table (module_id bigint, count bigint) language plpgsql stable as $$
begin
    return query execute format('select module_id, count(*) %s where %s and ($1 is null or to_jsonb(%s) = $1) group by 1',
        report_source(scope, $c$ kind in ('step', 'packed') $c$), output_condition(figure), report_cell(scope)) using scope->'group';
end $$;

-- With {limit}: the count of scans, today's unless told, and the latest of them. The count by hours tells from
-- which hour on those are to be looked for.
create function report_scans(args jsonb) returns jsonb language plpgsql stable as $$
declare
    scope jsonb := report_scope(jsonb_build_object('since', working_day(coalesce(report_time(args->>'until'), now()))) || args);
    size integer := args->'limit';
    passed bigint;
    failed bigint;
    since timestamptz;
    latest bigint[];
begin
    execute format($query$
        select coalesce(sum(scans - failed), 0) as passed, coalesce(sum(failed), 0) as failed, min(first) filter (where later < $1) as since
        from (select min(happened_at) as first, count(*) as scans, count(*) filter (where data ? 'defect') as failed,
                     sum(count(*)) over (order by min(happened_at) desc) - count(*) as later
              %s group by date_bin('1 hour', happened_at, 'epoch')) hours
        $query$, report_source(scope, $c$ kind = 'step' $c$)) into passed, failed, since using size;
    execute format('select array(select id %s order by happened_at desc, id desc limit $1)',
                   report_source(scope || jsonb_build_object('since', coalesce(since, 'infinity')), $c$ kind = 'step' $c$)) into latest using size;
    return jsonb_build_object('since', scope->'since', 'passed', passed, 'failed', failed, 'warnings', scope->'warnings',
        'items', array(select event_json(e) from event e where id = any(latest) order by happened_at desc, id desc));
end $$;
