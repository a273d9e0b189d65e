-- One measurement over many modules: its spread, its capability and its control chart.

-- Lists of one length, in the order of time. `cells` is what report_cell gives for the split.
create type readings as (series float8[], events bigint[], modules bigint[], times timestamptz[], steps text[], cells text[]);

-- The reports' filters with {product, name, by, group}. It adds the measurement's {min, max, unit} of today.
create function measurement_scope(args jsonb) returns jsonb language plpgsql stable as $$
declare
    scope jsonb;
    known text[];
    meant text;
    rule jsonb;
begin
    perform refuse(422, 'invalid_request', format('%s is missing. A measurement belongs to a product, and has a name.', name))
    from unnest('{product,name}'::text[]) name where not args ? name;
    perform refuse(422, 'invalid_request', 'group chooses among the rows of a split. Give by too.') where args ? 'group' and not args ? 'by';
    scope := report_scope(args || '{"as_built": true}');
    known := array(select distinct jsonb_object_keys(body->'inspection'->'limits') from document where kind = 'product' and id = args->>'product' order by 1);
    meant := (select name from unnest(known) name where spelling_key(name) = spelling_key(args->>'name') order by name <> args->>'name' limit 1);
    rule := product_definition(args->>'product')->'inspection'->'limits';
    -- A product without limits accepts any measurement.
    if meant is null and coalesce(rule, '{}') <> '{}' then
        perform refuse(422, 'unknown_measurement', format('%s has no measurement "%s". It has: %s.', args->>'product', args->>'name',
                                                          array_to_string(known, ', ')));
    end if;
    return scope || jsonb_build_object('name', coalesce(meant, args->>'name'), 'unit', rule->meant->'unit',
                                       'min', trim_scale(limit_min(rule->meant)), 'max', trim_scale(limit_max(rule->meant)));
end $$;

-- The values of first attempts, as they were judged. Retests would count the worst modules twice.
-- A plain number that passed was judged as it was given, which saves the search among the results.
create function measurement_readings(scope jsonb) returns readings language plpgsql stable set work_mem = '64MB' as $$
declare
    taken readings;
begin
    execute format($query$
        select array_agg(value), array_agg(id), array_agg(module_id), array_agg(happened_at), array_agg(step), array_agg(cell)
        from (select id, module_id, happened_at, step, cell,
                     case when passed and jsonb_typeof(given) = 'number' then given::float8
                          else (select judged::float8 from coalesce(jsonb_path_query_first(data, $1), given) judged where jsonb_typeof(judged) = 'number') end as value
              from (select id, module_id, happened_at, data, data->>'step' as step, (%s)::text as cell, data->'measurements'->$2 as given,
                           not data ? 'defect' as passed %s offset 0) scans
              order by happened_at, id offset 0) measured
        where value is not null
        $query$, case when scope->>'by' <> 'component_lot' then report_cell(scope) else 'null' end,
        measured_source(scope))
        into taken using format('$.judged[*] ? (@.name == %s).value', scope->'name')::jsonpath, scope->>'name';
    return taken;
end $$;

-- Each component lot with the places of its readings. A module's first reading is looked up, which costs less than the join for further ones.
create function component_readings(modules bigint[], events bigint[]) returns table (part text, lot text, places bigint[])
language plpgsql stable set work_mem = '64MB' set plan_cache_mode = force_custom_plan set enable_hashagg = off as $$
declare
    ids bigint[];
    moments bigint[];
    firsts bigint[];
    owners bigint[];
    further bigint[];
begin
    select array_agg(id), array_agg(at), array_agg(place) into ids, moments, firsts
    from (select id, min(at) as at, min(place)::bigint as place
          from (select unnest(modules) as id, unnest(events) as at, generate_subscripts(modules, 1) as place) reading group by 1 order by 1) once;
    if cardinality(ids) < cardinality(modules) then
        select array_agg(owner), array_agg(place) into owners, further
        from (select width_bucket(id, ids) as owner, place from unnest(modules) with ordinality reading(id, place)) owned where firsts[owner] <> place;
    end if;
    return query
    with lots as materialized (select * from component_exposure(ids, moments) with ordinality listed(part, lot, members, number))
    select lots.part, lots.lot, array(select firsts[unnest(members)]) || more.places
    from lots left join (
        select number, array_agg(place) as places
        from (select number, unnest(members) as owner from lots where further is not null) fitted
        join unnest(owners, further) reading(owner, place) using (owner) group by 1) more using (number);
end $$;

-- The rows of the split {by}, each with the places of its readings. A reading can have several component lots.
create function measurement_groups(taken readings, scope jsonb) returns table (key text, name text, part text, places bigint[])
language sql stable set work_mem = '64MB' as $$
    select coalesce(min(name), '-'), min(name), null, array_join(places)
    from (select report_row_name(scope, cell) as name, array_agg(place::bigint) as places
          from (select generate_subscripts(taken.cells, 1) as place, unnest(taken.cells) as cell) reading group by cell) cells
    where scope->>'by' <> 'component_lot' group by report_row_key(scope, name)
    union all
    select part || '/' || lot, lot, part, places from component_readings(taken.modules, taken.events) where scope->>'by' = 'component_lot'
$$;

create function series_at(series float8[], places bigint[]) returns float8[] language sql immutable as $$
    select array(select series[place] from (select unnest(places) as place order by 1) listed)
$$;

-- Only those of the row {group}, if one is named.
create function readings_of_group(taken readings, scope jsonb) returns readings language plpgsql stable as $$
declare
    wanted bigint[];
begin
    if scope ? 'group' then
        wanted := (select places from measurement_groups(taken, scope) where report_row_key(scope, key) = report_row_key(scope, scope->>'group'));
        select array_agg(value), array_agg(event), array_agg(module), array_agg(at), array_agg(step), array_agg(cell) into taken
        from (select * from unnest(taken.series, taken.events, taken.modules, taken.times, taken.steps, taken.cells)
                            with ordinality reading(value, event, module, at, step, cell, place)
              where place in (select unnest(wanted)) order by place) kept;
    end if;
    return taken;
end $$;

-- A chart of individual values. Above 200 readings, a point is the mean of several that follow each other, and the
-- limits come from the moving ranges of those means. The oldest readings that fill no whole point are left out.
create function control_chart(taken readings) returns jsonb language plpgsql stable as $$
declare
    series float8[] := taken.series;
    size integer := greatest(ceil(cardinality(series) / 200.0), 1);
    lasts integer[] := array(select generate_series(cardinality(series) % size + size, cardinality(series), size));
    means float8[] := array(select (select avg(value) from (select unnest(series[last - size + 1:last]) as value) part) from unnest(lasts) last);
    spread record := series_spread(means);
begin
    return jsonb_build_object('subgroup_size', size, 'centre', spread.mean,
        'lower_limit', spread.mean - 3 * spread.stdev_within, 'upper_limit', spread.mean + 3 * spread.stdev_within,
        'points', array(
            select jsonb_build_object('value', means[place], 'since', taken.times[lasts[place] - size + 1], 'at', taken.times[lasts[place]],
                'serial', (select serials[1] from module where size = 1 and id = taken.modules[lasts[place]]), 'signals', signals)
            from run_rules(means, spread.mean, spread.stdev_within) order by place));
end $$;

create function measurement_warnings(taken readings, scope jsonb) returns text[] language sql stable as $$
    select array(
        select format('These values come from several steps: %s. If the modules change between them, choose one step.',
                      string_agg(step, ', ' order by step))
        from (select distinct unnest(taken.steps) as step) steps having count(*) > 1
        union all
        select format('The limits of %s have changed. This report uses those of today, and the first of these values was judged by others.',
                      scope->>'name')
        from event, jsonb_array_elements(data->'judged') judged
        where id = taken.events[1] and judged->'name' = scope->'name'
          and (judged->>'min', judged->>'max') is distinct from (scope->>'min', scope->>'max')
        union all
        select format('There are only %s, so Cpk, Ppk and the control limits are rough.', counted(cardinality(taken.series), 'value'))
        where cardinality(taken.series) between 2 and 29)
$$;

-- With {product, name, by, group}. `items` is the split, and all else is of the row {group} if one is named.
create function report_measurements(args jsonb) returns jsonb language plpgsql stable as $$
declare
    scope jsonb := measurement_scope(args);
    low float8 := scope->>'min';
    high float8 := scope->>'max';
    everything readings := measurement_readings(scope);
    shown readings := readings_of_group(everything, scope);
    warnings text[] := measurement_warnings(shown, scope);
    items jsonb := '[]';
    groups bigint;
begin
    if args ? 'by' then
        select coalesce(jsonb_agg(jsonb_build_object('group', key, 'name', name, 'part', part) || capability(series_at(everything.series, places), low, high)
                                  order by part, report_row_place(scope, name), name), '[]'), max(total) into items, groups
        from (select *, count(*) over () as total from measurement_groups(everything, scope) order by cardinality(places) desc, key limit 1000) largest;
        warnings := warnings || array(select format('The split has %s rows, and only the 1000 largest are shown.', groups) where groups > 1000);
    end if;
    return capability(shown.series, low, high) || jsonb_build_object('product', args->'product', 'name', scope->'name', 'unit', scope->'unit',
        'min', scope->'min', 'max', scope->'max', 'by', args->'by', 'histogram', histogram(shown.series, low, high), 'chart', control_chart(shown),
        'items', items, 'warnings', (scope->'warnings') || to_jsonb(warnings));
end $$;

-- The modules behind `figure`: count, out_of_limits, or within_limits. {value_from, value_below} name a class of the histogram.
create function measurement_modules(scope jsonb, figure text) returns table (module_id bigint, count bigint) language plpgsql stable as $$
declare
    shown readings := readings_of_group(measurement_readings(scope), scope);
    low float8 := coalesce(scope->>'min', '-infinity');
    high float8 := coalesce(scope->>'max', 'infinity');
begin
    return query select module, count(*) from unnest(shown.modules, shown.series) reading(module, value)
    where (figure = 'count' or (value between low and high) = (figure = 'within_limits'))
      and coalesce(value >= (scope->'value_from')::float8, true) and coalesce(value < (scope->'value_below')::float8, true) group by 1;
end $$;

-- Each value of the report, for a statistics program.
create function export_measurements(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, lot text, at text, step text, station text, operator text,
    measurement text, value float8, unit text) language plpgsql stable as $$
declare
    scope jsonb := measurement_scope(args);
    shown readings := readings_of_group(measurement_readings(scope), scope);
begin
    return query
    select m.serials[1]::text collate "default", null, null, null, l.code collate "default", export_time(e.happened_at), reading.step, e.station, e.actor,
           scope->>'name', reading.value, scope->>'unit'
    from unnest(shown.events, shown.steps, shown.series) with ordinality reading(event, step, value, place)
    join event e on e.id = reading.event join module m on m.id = e.module_id join lot l on l.id = m.lot_id order by place;
end $$;
