-- The plant at this moment: today's output, the work in progress, and yields that have fallen.

create function targets_get(args jsonb) returns jsonb language sql stable as $$
    select '{"daily": null, "products": {}}' || coalesce((select value from setting where name = 'targets'), '{}')
$$;

-- {daily, products}
create function targets_put(args jsonb) returns jsonb language plpgsql as $$
begin
    perform document_find('product', product) from jsonb_object_keys(args->'products') product;
    perform setting_put('targets', args);
    perform setup_event('targets_set', coalesce('Set the daily target: ' || nullif(concat_ws(', ', (args->>'daily') || ' in all',
        (select string_agg(value || ' of ' || key, ', ') from jsonb_each_text(args->'products'))), ''), 'Removed the daily target'), args);
    return targets_get('{}');
end $$;

-- One cell's part of a G statistic.
create function g_term(seen float8, expected float8) returns float8 language sql immutable as $$
    select case when seen > 0 then 2 * seen * ln(seen / expected) else 0 end
$$;

-- Whether `failed` of `tested` is worse than the usual by more than chance, and by enough to matter. The overview asks
-- many times a day for each step, so G must reach 18, which chance does about once in 100,000 times.
create function yield_has_fallen(failed float8, tested float8, usual_failed float8, usual_tested float8) returns boolean
language sql immutable as $$
    select case when failed < 5 or usual_tested < 100 then false
                when failed / tested < greatest(1.5 * usual_failed / usual_tested, usual_failed / usual_tested + 0.01) then false
                else (select g_term(failed, share * tested) + g_term(tested - failed, (1 - share) * tested)
                             + g_term(usual_failed, share * usual_tested) + g_term(usual_tested - usual_failed, (1 - share) * usual_tested) >= 18
                      from (select (failed + usual_failed) / (tested + usual_tested)) pooled(share)) end
$$;

-- Each step of each product over the last hour, or else the last eight, against the rest of `output`.
create function falling_yields(output output_tally[]) returns jsonb[] language sql stable as $$
    select array(
        select distinct on (product, step) jsonb_build_object('product', product, 'step', step, 'since', since, 'tested', tested,
            'failed', failed, 'yield_percent', percent(tested - failed, tested), 'usual_percent', percent(usual_tested - usual_failed, usual_tested))
        from (select product, step, since,
                     coalesce(sum(tested) filter (where quarter >= since), 0) as tested, coalesce(sum(failed) filter (where quarter >= since), 0) as failed,
                     coalesce(sum(tested) filter (where quarter < since), 0) as usual_tested, sum(failed) filter (where quarter < since) as usual_failed
              from unnest(output), (select date_bin('15 minutes', now() - hours * interval '1 hour', '2000-01-01Z') from unnest('{1,8}'::integer[]) hours) spans(since)
              group by 1, 2, 3) compared
        where yield_has_fallen(failed, tested, usual_failed, usual_tested)
        order by product, step, since desc)
$$;

create function today_figures(output output_tally[], target jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('target', target, 'finished', coalesce(sum(finished), 0), 'packed', coalesce(sum(packed), 0),
        'tested', coalesce(sum(tested), 0), 'failed', coalesce(sum(failed), 0), 'pass_percent', percent(sum(tested - failed), sum(tested)))
    from unnest(output)
$$;

create function today_json(today output_tally[], day date, since timestamptz, until timestamptz) returns jsonb language sql stable as $$
    select today_figures(today, coalesce(nullif(targets->'daily', 'null'),
                                         (select to_jsonb(sum(value::bigint)) from jsonb_each(targets->'products'))))
        || jsonb_build_object('date', day, 'since', since,
            'finished_for_target', (select coalesce(sum(finished), 0) from unnest(today)
                                    where targets->>'daily' is not null or targets->'products' = '{}' or targets->'products' ? product),
            'products', array(
                select jsonb_build_object('product', name) || today_figures(array(select t from unnest(today) t where product = name), targets->'products'->name)
                from (select product from unnest(today) union select jsonb_object_keys(targets->'products')) made(name) order by name),
            'hours', array(
                select jsonb_build_object('hour', hour, 'finished', coalesce(finished, 0))
                from generate_series(date_trunc('hour', since), until - interval '1 second', '1 hour') hour
                left join (select date_bin('1 hour', quarter, date_trunc('hour', since)) as hour, sum(finished) as finished
                           from unnest(today) group by 1) sums using (hour)
                order by hour))
    from targets_get('{}') targets
$$;

-- The modules with another product than that of their lot which can matter now: those of the lots that are on the line,
-- and those with an event in the period.
create function relabelled_lately(lots bigint[], since timestamptz, until timestamptz) returns module[] language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    changed bigint[] := array(select module_id from product_changes());
    ids bigint[] := array(select module_id from product_changes() where lot_id = any(lots)
                          union select module_id from event where happened_at >= since and happened_at < until and module_id = any(changed));
begin
    return array(select m from module m where id = any(ids) and product is not null);
end $$;

-- The tallies count a module for the product of its lot. These rows move the output of relabelled modules to the product that they have now.
create function output_relabelled(relabelled module[], since timestamptz, until timestamptz) returns setof output_tally language sql stable as $$
    select quarter, moved.product, step, sign * tested, sign * failed, sign * finished, sign * packed
    from (select product, array_agg(id) as ids from unnest(relabelled) group by 1) other,
         output_between(0, (select max(id) from event), since, until, ids) t, lateral (values (t.product, -1), (other.product, 1)) moved(product, sign)
$$;

-- Each product that has modules on the line, with the steps of its route in order. A relabelled module keeps the route of its lot.
create function progress_json(line line_tally[], relabelled module[], today output_tally[]) returns jsonb[] language sql stable as $$
    with waiting as (
        select product, route, state, step, sum(count) as count
        from (select l.product, l.route, state, step, count from unnest(line) t join lot l on l.id = t.lot_id
              union all
              select moved.product, l.route, state, line_step(state, module_due_place(m, l), l), sign
              from unnest(relabelled) m join lot l on l.id = m.lot_id, line_state(m, l) state,
                   lateral (values (l.product, -1), (m.product, 1)) moved(product, sign)
              where m.box_id is null and state is not null) signed
        group by 1, 2, 3, 4 having sum(count) > 0),
    attempts as materialized (select product, step, sum(tested) as tested, sum(failed) as failed from unnest(today) group by 1, 2)
    select array(
        select jsonb_build_object('product', product,
            'in_repair', coalesce(sum(count) filter (where state = 'in_repair'), 0),
            'in_test', coalesce(sum(count) filter (where state = 'in_test'), 0),
            'not_started', coalesce(sum(count) filter (where state = 'not_started'), 0),
            'to_pack', coalesce(sum(count) filter (where state = 'to_pack'), 0),
            'steps', array(
                select jsonb_build_object('step', steps.step, 'due', coalesce(sum(w.count) filter (where w.step = steps.step), 0))
                    || (select jsonb_build_object('tested', coalesce(sum(tested), 0), 'failed', coalesce(sum(failed), 0))
                        from attempts a where a.product = whole.product and a.step = steps.step)
                from waiting w, unnest(w.route) with ordinality steps(step, place) where w.product = whole.product
                group by steps.step order by max(place), steps.step))
        from waiting whole group by product order by product)
$$;

create function overview(args jsonb) returns jsonb language plpgsql stable as $$
declare
    day date := working_day(now());
    since timestamptz := report_time(day::text);
    until timestamptz := report_time((day + 1)::text);
    output output_tally[] := array(select t from output_since(since - interval '14 days') t);
    line line_tally[] := array(select t from line_now() t);
    relabelled module[] := relabelled_lately(array(select distinct lot_id from unnest(line)), since, until);
    today output_tally[] := array(select t from output_from(output, since) t where quarter < until
                                  union all select t from output_relabelled(relabelled, since, until) t);
begin
    return jsonb_build_object('at', now(), 'today', today_json(today, day, since, until),
        'in_progress', (select coalesce(sum(count), 0) from unnest(line) where state in ('due', 'to_pack')),
        'in_repair', (select coalesce(sum(count), 0) from unnest(line) where state = 'in_repair'),
        'progress', progress_json(line, relabelled, today), 'falling_yields', falling_yields(output));
end $$;
