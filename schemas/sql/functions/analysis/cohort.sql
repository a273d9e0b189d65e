-- Who is compared in a search for a cause: the bad modules, and all that had the same chance to be found bad.

-- `modules` is in the order of the ids and holds the `bad` ones too, and `moments` has for each the event at which it had that chance. `about`
-- has the members of the answer that say how they were chosen.
create type cohort as (modules bigint[], moments bigint[], bad bigint[], about jsonb);

-- The places of the bad ones among `modules`, in order.
create function cohort_bad_places(chosen cohort) returns bigint[] language sql immutable as $$
    select array(select width_bucket(id, modules)::bigint from (select chosen.modules[:] offset 0) flat(modules), unnest(chosen.bad) id order by 1)
$$;

-- The failures with {defect}, or with any. `step` is null for those that no first attempt at a step has found.
create function cohort_failures(scope jsonb) returns table (module_id bigint, step text, event_id bigint, is_measured boolean)
language plpgsql stable as $$
begin
    return query execute format($query$
        select module_id, case when kind = 'step' and not data ? 'retest' then data->>'step' end, id, coalesce(is_measured, false)
        %s, lateral (select bool_or(place > 1) as is_measured, count(*) from jsonb_array_elements_text(
                         (data->'defect') || jsonb_path_query_array(data, '$.judged[*] ? (@.ok == false).name')) with ordinality found(defect, place)
                     where spelling_key(defect) = $1) named
        where $1 is null or named.count > 0
        $query$, report_source(scope, $c$ data ? 'defect' $c$)) using spelling_key(scope->>'defect');
end $$;

-- The modules that had their first attempt at a step, and with `measurement` only those that had it measured there.
create function cohort_at_step(scope jsonb, step text, measurement text, bad bigint[], left_out bigint[]) returns cohort
language plpgsql stable set work_mem = '64MB' set enable_hashagg = off as $$
declare
    any_step jsonb := scope - 'step';
    attempts text := concat(
        format($c$ select module_id, id %s where not data ? 'retest' $c$,
               report_source(any_step, format($c$ id > %s and kind = 'step' and data->>'step' = $1 $c$, attempts_reach()))),
        case when attempts_reach() > 0 then 'union all' || attempt_blocks_query(any_step, 'step = $1') end);
    chosen cohort;
begin
    if measurement is not null then
        attempts := format($c$ select module_id, id %s where module_id = any($3) or data->'judged' @> $2 $c$,
                           report_source('{}', format('id = any(array(select id from (%s) attempts))', attempts)));
    end if;
    execute format($query$
        select array_agg(module_id), array_agg(moment) from (
            select module_id, min(id) as moment from (%s) attempts where module_id <> all($4) group by 1 order by 1) tested
        $query$, attempts) into chosen.modules, chosen.moments using step, jsonb_build_array(jsonb_build_object('name', measurement)), bad, left_out;
    chosen.bad := bad;
    chosen.about := jsonb_build_object('basis', case when measurement is null then 'tested' else 'measured' end, 'step', step);
    return chosen;
end $$;

-- The event with which each module first left the plant, by itself or inside another. Both conditions are on `module_id`.
-- `condition` narrows the search at its two starts, and `costly` is tested once, on what was found.
create function first_shipments(condition text, costly text default null) returns table (id bigint, at bigint)
language plpgsql stable set work_mem = '64MB' set enable_nestloop = off as $$
begin
    return query execute format($query$
        with recursive fitted as not materialized (
            select child_id as module_id, module_id as host from component
            where child_id is not null and (removed_event is null or replaced_by is not null)),
        carried(id, host) as (
            select module_id, host from fitted where %1$s
            union
            select carried.id, fitted.host from carried join fitted on fitted.module_id = carried.host),
        shipped as not materialized (
            select module_id, at from shipment_item
            join (select target, min(event_id) as at from event_link where kind = 'shipment' group by 1) sent on target = shipment_id)
        select module_id, min(at)
        from (select * from shipped where %1$s union all select id, at from carried join shipped on module_id = host) gone where %2$s group by 1
        $query$, condition, coalesce(costly, 'true'));
end $$;

-- Who had the chance to be found bad, by where most of the bad modules were found. Customers find faults only in what
-- was shipped, the laboratory only in its samples, and a retest only in what is tested again. Shipped modules of a
-- list are taken for returns, whether or not the return is on record. A module that had never failed before was not
-- retested, but was found faulty at a step that it had passed.
create function cohort_basis(bad bigint[], found_at bigint[], is_list boolean) returns text language sql stable as $$
    select case when count(*) filter (where left_at <= at or (is_list and left_at is not null)) * 2 > count(*) then 'shipped'
                when count(*) filter (where (select sample from module where id = failure.id)) * 2 > count(*) then 'sampled'
                when not is_list and count(*) filter (where exists (
                    select from event e, events_in_force() earlier
                    where e.id = at and e.data ? 'retest' and earlier.module_id = failure.id and earlier.id < at and earlier.data ? 'defect')) * 2 > count(*)
                    then 'retested'
                else 'reached' end
    from unnest(bad, found_at) failure(id, at) left join first_shipments(format('module_id = any(%L::bigint[])', bad)) shipped(id, left_at) using (id)
$$;

-- The filters that choose among a module's events.
create function event_filters() returns text[] language sql immutable as $$
    select '{since,until,step,line,station,operator,shift}'::text[]
$$;

-- For bad modules that no first attempt has found. `found_at` may hold nulls.
create function cohort_beyond_steps(scope jsonb, bad bigint[], found_at bigint[], left_out bigint[]) returns cohort
language plpgsql stable set work_mem = '64MB' set plan_cache_mode = force_custom_plan as $$
declare
    basis text := cohort_basis(bad, found_at, scope ? 'serial');
    condition text := concat_ws(' and ', report_module_condition(scope), format('module_id <> all(%L::bigint[])', left_out));
    scanned text := case when scope ? 'serial' and scope ?| event_filters() then
        format($c$ module_id in (select module_id %s where not data ? 'retest') $c$, report_source(scope, $c$ kind = 'step' $c$)) end;
    lots bigint[] := array(select id from lot where product = scope->>'product'
                           union select lot_id from relabelled_products() where product = scope->>'product');
    chosen cohort;
begin
    if basis = 'shipped' then
        select array_agg(id), array_agg(at) into chosen.modules, chosen.moments
        from (select * from first_shipments(condition, scanned)
              where id not in (select id from module where void and lot_id = any(array(select lot_id from batch where lot_id = any(lots) and void_count > 0)))
              order by id) listed;
    else
        execute format($query$
            select array_agg(module_id), array_agg(coalesce(at, (select max(id) from event))) from (
                select module_id, at from (select id as module_id, * from module) m left join unnest($1, $2) failure(id, at) using (id)
                where lot_id = any($3) and not void and %s and %s order by 1) listed
            $query$, concat_ws(' and ', condition, scanned),
            case basis when 'sampled' then 'sample'
                       when 'retested' then format('id in (select module_id %s)', report_source(scope, $c$ data ? 'retest' $c$))
                       else coalesce('steps_tried >= ' || (select min(steps_tried) from module where id = any(bad)), 'false') end)
            into chosen.modules, chosen.moments using bad, found_at, lots;
    end if;
    chosen.bad := array(select id from (select chosen.modules[:] offset 0) flat(modules), unnest(bad) id where sorted_has(modules, id));
    chosen.about := jsonb_build_object('basis', basis, 'warnings', array(
        select format('Left out, because they %s: %s.', concat(
                          case basis when 'shipped' then 'were never shipped, ' when 'sampled' then 'were no samples, '
                                     when 'retested' then 'were never retested, ' end,
                          'are of another product or do not pass the filters'), listed_briefly(array_agg(serials[1] order by id)))
        from module where id in (select unnest(bad) except select unnest(chosen.bad)) and not void having count(*) > 0));
    return chosen;
end $$;

-- For {serial}. A listed module counts as it was before its first failure, if it had one and was never shipped.
create function cohort_listed(scope jsonb) returns cohort language plpgsql stable as $$
declare
    listed bigint[] := array(select distinct target from match_codes(scope, 'serial') where kind = 'module');
begin
    return cohort_beyond_steps(scope, listed, array(
        select (select min(id) from events_in_force() where module_id = m.id and data ? 'defect')
        from unnest(listed) with ordinality m(id, place) order by place), '{}');
end $$;

-- For {defect}, or for any failure. Chances differ from step to step, so one place is examined: the step that found
-- the most. {found: later} asks for the failures that no first attempt found, such as returns. The other places are
-- named, and their bad modules count as neither good nor bad.
create function cohort_failed(scope jsonb) returns cohort language plpgsql stable as $$
declare
    place record;
    places jsonb;
    chosen cohort;
begin
    with failure as materialized (select * from cohort_failures(scope)),
    tally as (
        select step, array_agg(module_id) as bad, array_agg(at) as found_at, bool_or(is_measured) as is_measured
        from (select step, module_id, min(event_id) as at, bool_or(is_measured) as is_measured from failure f
              where step is not null or module_id not in (select module_id from failure where step is not null) group by 1, 2) once
        group by 1)
    select *, array(select module_id from failure except select unnest(bad)) as left_out,
           (select jsonb_agg(jsonb_build_object('step', step, 'count', cardinality(bad)) order by cardinality(bad) desc, step) from tally) as places
    into place from tally where step is null or not scope ? 'found' order by cardinality(bad) desc, step limit 1;
    places := array_to_json(array(select one from jsonb_array_elements(place.places) one where one->>'step' is distinct from place.step));
    if place.bad is null then
        chosen := row('{}', '{}', '{}', '{}');
    elsif place.step is null and scope ?| event_filters() and cohort_basis(place.bad, place.found_at, false) <> 'retested' then
        -- Nothing says which good modules were looked at in the period. If only the bad ones came from it, all that is
        -- recent would stand out.
        chosen := cohort_failed((scope - event_filters()) || '{"found": "later"}');
        chosen.about := chosen.about || jsonb_build_object('warnings', coalesce(chosen.about->'warnings', '[]') || to_jsonb(array(
            select 'Such failures are also on record outside the chosen period or filters. They count too, because the good modules are of all time.'
            where exists (select unnest(chosen.bad) except select unnest(place.bad)))));
    elsif place.step is null then
        chosen := cohort_beyond_steps(scope, place.bad, place.found_at, place.left_out);
    else
        chosen := cohort_at_step(scope, place.step, (
            select name from document, jsonb_object_keys(body->'inspection'->'limits') name
            where kind = 'product' and id = scope->>'product' and place.is_measured and spelling_key(name) = spelling_key(scope->>'defect')
            order by version desc limit 1), place.bad, place.left_out);
    end if;
    chosen.about := chosen.about || jsonb_build_object('elsewhere', places);
    return chosen;
end $$;

-- {serial} or {defect}, as a filter for modules.
create function cohort_filter(args jsonb, name text) returns jsonb language sql immutable as $$
    select jsonb_strip_nulls(jsonb_build_object(name, case name when 'serial' then to_jsonb(nullif(text_list(args->name), '{}')) else args->name end))
$$;

-- The reports' filters, with {defect, found} or {serial}. A list gives the product if none is named.
create function cohort_scope(args jsonb) returns jsonb language plpgsql stable as $$
declare
    listed jsonb := cohort_filter(args, 'serial');
    product text := args->>'product';
begin
    if args ? 'serial' and args ?| '{defect,found}' then
        perform refuse(422, 'invalid_request', 'The bad modules are either those with a defect or those of a list. Give only one of the two.');
    end if;
    perform match_check(listed), match_check(cohort_filter(args, 'defect'));
    product := coalesce(product, (select mode() within group (order by module_product(m, l))
                                  from match_codes(listed, 'serial') c join module m on m.id = c.target join lot l on l.id = m.lot_id));
    if product is null then
        perform refuse(422, 'invalid_request', case when args ? 'serial' then 'None of these serials is on record.'
                                                    else 'product is missing. Modules are compared within one product.' end);
    end if;
    return report_scope((args - 'by') || jsonb_build_object('product', product, 'as_built', true));
end $$;

create function cohort_of(scope jsonb) returns cohort language plpgsql stable as $$
declare
    chosen cohort := case when scope ? 'serial' then cohort_listed(scope) else cohort_failed(scope) end;
begin
    chosen.about := jsonb_build_object('basis', null, 'step', null, 'elsewhere', '[]'::jsonb) || chosen.about || jsonb_build_object(
        'product', scope->'product', 'since', scope->'since', 'until', scope->'until',
        'warnings', (scope->'warnings') || (match_warnings(cohort_filter(scope, 'serial'))->'warnings') || coalesce(chosen.about->'warnings', '[]')
            || to_jsonb(array(select match_unseen_warnings(cohort_filter(scope, 'defect')) where chosen.bad = '{}')));
    return chosen;
end $$;
