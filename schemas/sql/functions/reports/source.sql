-- What all reports read: the events that pass the filters {since, until, product, lot, step, line, station, operator, shift}.
-- A scope is those filters, checked and made exact, with {lot_id, stations, warnings}. Queries are built from it as text, so
-- that each has only the conditions that it needs.

-- A date is the start of that working day.
create function report_time(given text) returns timestamptz language sql stable as $$
    select case when given ~ ':' then given::timestamptz else (given::date + working_day_start())::timestamptz end
$$;

-- Each relabelling to another product than that of the lot. A later one may have taken the module back.
create function product_changes() returns table (module_id bigint, lot_id bigint) language sql stable as $$
    select relabelled_id, lot_id from batch b join lot l on l.id = b.lot_id where relabelled_id is not null and b.product <> l.product
$$;

-- The modules that have another product than that of their lot.
create function relabelled_products() returns setof module language sql stable as $$
    select * from module where id = any(array(select module_id from product_changes())) and product is not null
$$;

-- The lot that the scope names, or else all.
create function report_lots(scope jsonb) returns setof lot language sql stable as $$
    select * from lot where not scope ? 'lot_id' or id = (scope->'lot_id')::bigint
$$;

-- A condition on `module_id`. A few modules are found by the index. For many, the id itself says in which batch a
-- module came on record, which saves reading the modules. With {as_built}, a relabelled module also keeps its lot's product.
create function report_module_condition(scope jsonb) returns text language plpgsql stable as $$
declare
    of_lot bigint := scope->'lot_id';
    lots bigint[] := array(select id from report_lots(scope) where coalesce(product = scope->>'product', true));
    gone bigint[] := array(select id from relabelled_products() where product <> scope->>'product' and not scope ? 'as_built');
    come bigint[] := array(select r.id from relabelled_products() r join batch b on b.id = r.id >> 20
                           where r.product = scope->>'product' and coalesce(b.lot_id = of_lot, true));
begin
    if of_lot is not null or (select coalesce(sum(count), 0) from batch where lot_id = any(lots)) <= 20000 then
        return format('module_id = any(%L::bigint[])', come || array(select id from module where lot_id = any(lots) except select unnest(gone)));
    end if;
    return format('((module_id >> 20 = any(%L::bigint[]) and module_id <> all(%L::bigint[])) or module_id = any(%L::bigint[]))',
                  array(select id from batch where lot_id = any(lots) and relabelled_id is null), gone, come);
end $$;

create function report_condition(scope jsonb) returns text language sql stable as $$
    select concat_ws(' and ', 'module_id is not null',
        'happened_at >= ' || quote_literal(scope->>'since'),
        'happened_at < ' || quote_literal(scope->>'until'),
        case when scope ?| '{line,station}' then format('station = any(%L)', text_array(scope->'stations')) end,
        case when scope ?| '{lot,product}' then report_module_condition(scope) end,
        case when scope ? 'operator' then format('actor = any(%L)', match_spellings(scope, 'operator')) end,
        case when scope ? 'shift' then format('%s = %L', shift_expression('happened_at'), scope->>'shift') end,
        case when scope ? 'step' then format($c$ data->>'step' = any(%L) $c$, match_spellings(scope, 'step')) end)
$$;

-- A FROM that gives `e`: the events of modules that are in force, in the scope, and meet `condition`. The join in
-- events_in_force would double the time while few events are withdrawn. The data of a scan with many measurements
-- is stored compressed, and is expanded here once, instead of at each use.
create function report_source(scope jsonb, condition text) returns text language sql stable as $$
    select format($c$ from (select id, module_id, happened_at, kind, actor, station, data || '{}' as data from event
                            where %s and %s and id not in (select event_id from correction) offset 0) e $c$,
                  condition, report_condition(scope))
$$;

-- {stations, warnings}: each spelling in the scope that passes {station, line}. No index has them, so this reads the period.
create function report_stations(scope jsonb) returns jsonb language plpgsql stable as $$
declare
    seen text[];
begin
    execute format('select array(select station from event where station is not null and %s group by 1)',
                   report_condition(scope - '{line,station,step,operator,shift}'::text[])) into seen;
    return jsonb_build_object('stations', array(
            select spelling from unnest(seen) spelling
            where (not scope ? 'station' or spelling_key(spelling) = spelling_key(scope->>'station'))
              and (not scope ? 'line' or spelling_key((station_named(spelling)).line) = spelling_key(scope->>'line'))),
        'warnings', (scope->'warnings') || to_jsonb(array(
            select concat(format(wording, scope->>name), ' The nearest is "' || nearest_text(scope->>name, known) || '".')
            from (values ('station', seen || array(select name from station), 'The station "%s" is not set up, and has no scans in this report.'),
                         ('line', array(select line from station where line is not null), 'No station is on the line "%s".')) asked(name, known, wording)
            where scope ? name and spelling_key(scope->>name) <> all(spelling_keys(known)))));
end $$;

create function report_scope(args jsonb) returns jsonb language plpgsql stable as $$
declare
    named jsonb := jsonb_strip_nulls(jsonb_build_object('product', args->'product', 'lot', args->'lot', 'step', args->'step',
                                                        'operator', args->'operator'));
    scope jsonb := args || jsonb_strip_nulls(jsonb_build_object('since', report_time(args->>'since'), 'until', report_time(args->>'until'),
        'shift', case when args ? 'shift' or args->>'by' = 'shift' then shift_find(args->>'shift') end,
        'lot_id', case when args ? 'lot' then code_target(args->>'lot', 'lot') end));
begin
    perform match_check(named), match_check_order(args, 'since', 'until', report_time(args->>'since') > report_time(args->>'until'));
    scope := scope || match_warnings(named, of_sets => false);
    if scope->'since' = scope->'until' then
        scope := jsonb_insert(scope, '{warnings,0}', to_jsonb(format(
            'The period is empty, because until (%s) is not included. For one day, give the next day as until.', args->>'until')));
    end if;
    if args ?| '{line,station}' then
        scope := scope || report_stations(scope);
    end if;
    return scope;
end $$;

-- Events are first sorted into cells, by an expression on `e` that costs little. Each cell then belongs to one row of
-- the report. For a lot or a product the cell is a batch, or the negative id of a module that has changed its product.
create function report_cell(scope jsonb) returns text language sql stable as $$
    select case scope->>'by'
        when 'step' then $c$ e.data->>'step' $c$
        when 'operator' then 'e.actor'
        when 'station' then 'e.station'
        when 'line' then 'e.station'
        when 'shift' then shift_expression('e.happened_at')
        when 'hour' then format($c$ date_bin('1 hour', e.happened_at, %L) $c$, date_trunc('hour', coalesce((scope->>'since')::timestamptz, now())))
        when 'lot' then 'e.module_id >> 20'
        when 'product' then format('case when e.module_id = any(%L::bigint[]) then -e.module_id else e.module_id >> 20 end',
                                   array(select id from relabelled_products()))
        else format('(e.happened_at::timestamp - interval %L)::date', working_day_start()) end
$$;

-- The name of the row that a cell belongs to. The cell comes as JSON writes it.
create function report_row_name(scope jsonb, cell text) returns text language plpgsql stable as $$
begin
    case scope->>'by'
    when 'station' then return coalesce((station_named(cell)).name, cell);
    when 'line' then return (station_named(cell)).line;
    when 'week', 'month' then return date_trunc(scope->>'by', cell::timestamp)::date;
    when 'lot' then return (select l.code from batch b join lot l on l.id = b.lot_id where b.id = cell::bigint);
    when 'product' then return coalesce((select l.product from batch b join lot l on l.id = b.lot_id where b.id = cell::bigint),
                                        (select product from module where id = -cell::bigint));
    else return cell;
    end case;
end $$;

-- What the spellings of one row's name share. The row without a name is "-".
create function report_row_key(scope jsonb, name text) returns text language sql immutable as $$
    select case when scope->>'by' in ('station', 'line') then coalesce(nullif(spelling_key(name), ''), '-') else coalesce(name, '-') end
$$;

-- Where a row stands among the others: steps in the order of the route, and shifts in that of the day. Null for the rest.
create function report_row_place(scope jsonb, name text) returns bigint language sql stable as $$
    select case scope->>'by'
        when 'shift' then (select place from shift_rows(plant_shifts()) s where s.name = report_row_place.name)
        when 'step' then (select max(array_position(route, name)) from report_lots(scope) where coalesce(product = scope->>'product', true)) end
$$;
