-- What do the bad modules share that the good ones do not? docs/reference/statistics.md gives the method.

-- `counts` is [failed, total]. `members` is kept only for the factors whose overlap with others is examined.
create type suspect as (key text, factor text, place text, value text, counts bigint[], log_p float8, members bigint[]);

create function significance_level() returns float8 language sql immutable as $$
    select 0.05::float8
$$;

-- The factors that some of the cohort have and some have not, likeliest cause first. Of equal ones, that comes
-- first which is more often a cause.
create function commonality_suspects(chosen cohort, bad bigint[]) returns suspect[] language plpgsql stable set work_mem = '64MB' as $$
declare
    size bigint := cardinality(chosen.modules);
begin
    return array(
        with exposure as materialized (select * from factor_exposure(chosen.modules, chosen.moments, bad)),
        tally as (
            select key, min(factor) as factor, min(place) as place, min(value) as value, sum(cardinality(members))::bigint as total,
                   sum(failed)::bigint as failed
            from exposure group by 1),
        ranked as (
            select *, count(*) over () as tests, row_number() over (order by round(log_p::numeric, 9),
                       array_position('{component_lot,field,station,operator,lot,made_on,day}', split_part(factor, '.', 1)), key) as rank
            from tally, fisher_log_p(failed, total, cardinality(bad), size) log_p where total < size)
        select row(key, factor, place, value, array[failed, total], log_p,
                   case when rank <= 20 and log_p <= ln(significance_level()) then
                       array(select unnest(members) from exposure e where e.key = r.key) end)::suspect
        from ranked r order by rank);
end $$;

-- How a factor stands to a likelier one: null if it has bad modules that the likelier one cannot explain. It is `tied`
-- if it has most of the likelier one's bad modules, and the likelier one is not clearly better. Else it `follows`.
create function suspect_relation(one suspect, likelier suspect, bad bigint[], everything bigint[], tests integer) returns text
language plpgsql immutable set work_mem = '64MB' set plan_cache_mode = force_custom_plan as $$
declare
    shared bigint[] := (select array[count(*) filter (where id = any(bad)), count(*)]
                        from (select unnest(one.members) as id) member where id = any(likelier.members));
begin
    return case
        when shared[1] = 0 or fisher_log_p_beyond(one.counts, likelier.counts, shared, everything) + ln(tests) <= ln(significance_level()) then null
        when shared[1] * 2 > likelier.counts[1] and fisher_log_p_beyond(likelier.counts, one.counts, shared, everything) > ln(0.01) then 'tied'
        else 'follows' end;
end $$;

-- The filters of a recall that finds a factor's modules. It errs towards too many: a component lot is looked for
-- in every product, and a station's retests count too.
create function suspect_match(s suspect, about jsonb) returns jsonb language sql stable as $$
    select jsonb_strip_nulls(case
        when s.factor = 'component_lot' then jsonb_build_object('component_lot', s.value, 'component_part', s.place)
        when s.factor = 'lot' then jsonb_build_object('lot', s.value)
        else jsonb_build_object('product', about->'product') || case
            when s.factor = 'made_on' then jsonb_build_object('from', s.value, 'to', s.value)
            when s.factor = 'day' then jsonb_build_object('step', s.place,
                'scanned_from', to_char(s.value::date + working_day_start(), 'YYYY-MM-DD"T"HH24:MI'),
                'scanned_until', to_char(s.value::date + 1 + working_day_start() - interval '1 minute', 'YYYY-MM-DD"T"HH24:MI'))
            else jsonb_build_object(s.factor, s.value, 'step', s.place) end end)
$$;

create function suspect_json(s suspect, everything bigint[], tests integer, about jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('key', s.key, 'factor', s.factor, 'value', s.value,
        'part', case when s.factor = 'component_lot' then s.place end, 'step', case when s.factor <> 'component_lot' then s.place end,
        'failed', s.counts[1], 'total', s.counts[2], 'percent', percent(s.counts[1], s.counts[2]),
        'other_failed', everything[1] - s.counts[1], 'other_total', everything[2] - s.counts[2],
        'other_percent', percent(everything[1] - s.counts[1], everything[2] - s.counts[2]),
        'p_value', chance_of(s.log_p), 'adjusted_p_value', chance_of(s.log_p + ln(tests)),
        'significant', s.log_p + ln(tests) <= ln(significance_level()), 'match', suspect_match(s, about))
$$;

create function suspect_words(item jsonb) returns text language sql immutable as $$
    select case when item->>'factor' = 'component_lot' then format('%s lot %s', item->>'part', item->>'value')
                else concat(replace(replace(item->>'factor', 'field.', ''), '_', ' '), ' ', item->>'value', ' at ' || (item->>'step')) end
$$;

-- The verdict in sentences.
create function commonality_summary(answer jsonb, items jsonb[]) returns text language sql stable as $$
    select case answer->>'verdict'
        when 'no_failures' then 'No module in this report is bad, so there is nothing to explain.'
        when 'no_comparison' then 'Nothing can be compared. That needs both good and bad modules, which differ in something that is on record.'
        when 'nothing' then format('Nothing stands out. Of the %s tried, none differs by more than chance would explain.',
                                   counted((answer->'factor_count')::bigint, 'factor'))
        else (select string_agg(format('The %s stands out: %s of %s are bad (%s%%), against %s%% of the others.', suspect_words(cause),
                  cause->'failed', cause->'total', cause->'percent', cause->'other_percent') || coalesce((
                      select format(' It cannot be told apart from the %s, because they are in nearly the same modules.',
                                    string_agg(suspect_words(tied), ' or the '))
                      from unnest(items) tied where tied->>'finding' = 'tied' and tied->'likelier' = cause->'key' having count(*) > 0), ''), ' ')
              from unnest(items) cause where cause->>'finding' = 'cause') end
$$;

-- The filters of cohort_scope, with {limit}.
create function report_commonality(args jsonb) returns jsonb language plpgsql stable as $$
declare
    chosen cohort := cohort_of(cohort_scope(args));
    bad bigint[] := cohort_bad_places(chosen);
    everything bigint[] := array[cardinality(chosen.bad), coalesce(cardinality(chosen.modules), 0)];
    suspects suspect[] := case when everything[1] between 1 and everything[2] - 1 then commonality_suspects(chosen, bad) else '{}' end;
    tests integer := cardinality(suspects);
    causes suspect[] := '{}';
    items jsonb[] := '{}';
    s suspect;
    item jsonb;
    finding jsonb;
    answer jsonb;
begin
    foreach s in array suspects[:greatest((args->'limit')::integer, 20)] loop
        item := suspect_json(s, everything, tests, chosen.about);
        finding := null;
        if s.members is not null then
            select jsonb_build_object('finding', relation, 'likelier', c.key) into finding
            from unnest(causes) c, suspect_relation(s, c, bad, everything, tests) relation
            where relation = 'tied' or (relation is not null and item->'significant' = 'true') limit 1;
            if finding is null and item->'significant' = 'true' then
                finding := '{"finding": "cause"}';
                causes := causes || s;
            end if;
        end if;
        items := items || (item || '{"finding": null, "likelier": null}' || coalesce(finding, '{}'));
    end loop;
    answer := chosen.about || jsonb_build_object('failed', everything[1], 'total', everything[2], 'factor_count', tests,
        'items', items[:(args->'limit')::integer],
        'verdict', case when everything[1] = 0 then 'no_failures' when tests = 0 then 'no_comparison' when cardinality(causes) = 0 then 'nothing'
                        when to_jsonb(items) @> '[{"finding": "tied"}]' then 'tied' else 'found' end);
    return answer || jsonb_build_object('summary', commonality_summary(answer, items));
end $$;

-- The modules behind one `figure` of the factor whose key is {group}, or of the whole cohort.
create function commonality_modules(scope jsonb, figure text) returns table (module_id bigint, count bigint) language plpgsql stable as $$
declare
    chosen cohort := cohort_of(scope);
    modules bigint[] := chosen.modules;
    counted bigint[] := case when figure like '%failed' then chosen.bad else modules end;
    having_it bigint[] := case when scope ? 'group' then array(
        select modules[unnest(members)] from factor_exposure(modules, chosen.moments, '{}')
        where key = scope->>'group' or (factor = 'station' and spelling_key(key) = spelling_key(scope->>'group'))) else modules end;
begin
    if figure like 'other%' then
        return query select unnest(counted), 1::bigint except select unnest(having_it), 1;
    else
        return query select unnest(counted), 1::bigint intersect select unnest(having_it), 1;
    end if;
end $$;
