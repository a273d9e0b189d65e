-- The modules behind a count of any report. {count} is REPORT.MEMBER, and the other arguments are that report's own.

-- The scope that the count's own report has.
create function counted_scope(args jsonb) returns jsonb language plpgsql stable as $$
declare
    report text := split_part(args->>'count', '.', 1);
    takes text[] := case report when 'yield' then '{by}' when 'output' then '{by}' when 'defects' then '{}'
                                when 'measurements' then '{by,name,value_from,value_below}' else '{defect,found,serial}' end;
begin
    perform refuse(422, 'invalid_request', format('The report %s does not take %s.', report, name))
    from unnest('{by,name,value_from,value_below,defect,found,serial}'::text[]) name where args ? name and name <> all(takes);
    perform refuse(422, 'invalid_request', format('The report %s has no rows by %s.', report, args->>'by'))
    where (report = 'output' and args->>'by' not in ('hour', 'day')) or (report = 'yield' and args->>'by' = 'component_lot')
       or (report = 'measurements' and args->>'by' = 'hour');
    return case report when 'yield' then report_scope('{"by": "step"}' || args) when 'output' then output_scope(args)
                       when 'defects' then report_scope(args) when 'measurements' then measurement_scope(args)
                       when 'commonality' then cohort_scope(args) end;
end $$;

-- `count` says how often a module is in the count, as for one with two failures.
create function counted_modules(scope jsonb) returns table (module_id bigint, count bigint) language plpgsql stable as $$
declare
    figure text := split_part(scope->>'count', '.', 2);
begin
    case split_part(scope->>'count', '.', 1)
    when 'yield' then return query select * from yield_modules(scope, figure);
    when 'output' then return query select * from output_modules(scope, figure);
    when 'defects' then return query select * from defect_modules(scope);
    when 'measurements' then return query select * from measurement_modules(scope, figure);
    when 'commonality' then return query select * from commonality_modules(scope, figure);
    end case;
end $$;

-- {warnings} about a report's filters, for the exports that are made row by row. Without {count}, that is the one of measurements.
create function report_warnings(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('warnings', counted_scope('{"count": "measurements.count"}' || args)->'warnings')
$$;

-- With {limit, after}.
create function report_modules(args jsonb) returns jsonb language plpgsql stable as $$
declare
    size integer := args->'limit';
    start bigint := case when args ? 'after' then code_target(args->>'after', 'module') else 0 end;
    scope jsonb := counted_scope(args);
begin
    return jsonb_build_object('warnings', scope->'warnings') || (
        with counted as materialized (select * from counted_modules(scope))
        select jsonb_build_object('total', count(*), 'count', coalesce(sum(count), 0)) || page((
            select jsonb_agg((select module_json(m) from module m where id = module_id) order by module_id)
            from (select * from counted where module_id > start order by module_id limit size + 1) shown), size, 'serial')
        from counted);
end $$;

create function export_report_modules(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, place text, due text, held text, count bigint)
language sql stable as $$
    select m.serials[1], null, null, null, module_product(m, l), l.code, module_place(m, box.pallet_id), module_due(m, l),
           export_flag(m.holds is not null), counted.count
    from counted_modules(counted_scope(args)) counted join module m on m.id = counted.module_id join lot l on l.id = m.lot_id
    left join container box on box.id = m.box_id order by m.id
$$;
