-- Statistics, which know nothing of modules. docs/reference/statistics.md gives the definitions.

-- ln(n!). From 30 on, these terms of Stirling's series are as exact as a double.
create function log_factorial(n float8) returns float8 language sql immutable as $$
    select case when n < 30 then ln(factorial(n::integer)::float8)
                else n * ln(n) - n + ln(2 * pi() * n) / 2 + (1 - (1 - 2 / (7 * n * n)) / (30 * n * n)) / (12 * n) end
$$;

create function log_choose(n float8, k float8) returns float8 language plpgsql immutable as $$
begin
    return log_factorial(n) - log_factorial(k) - log_factorial(n - k);
end $$;

-- Fisher's exact test, one-sided: the logarithm of the chance that `total` modules, drawn from `all_total` of which
-- `all_failed` are bad, hold `failed` bad ones or more. The chance itself can be too small for a double.
create function fisher_log_p(failed float8, total float8, all_failed float8, all_total float8) returns float8
language plpgsql immutable as $$
declare
    all_good float8 := all_total - all_failed;
    k float8 := failed;
    term float8 := 1;
    tail float8 := 1;
begin
    if failed <= greatest(0, total - all_good) then
        return 0;
    elsif failed * all_total < total * all_failed then
        -- The terms shrink only away from the mean, so sum the other tail: that of more good ones.
        return ln(1 - chance_of(fisher_log_p(total - failed + 1, total, all_good, all_total)));
    end if;
    while k < least(total, all_failed) and term > tail * 1e-17 loop
        term := term * (all_failed - k) * (total - k) / ((k + 1) * (all_good - total + k + 1));
        tail := tail + term;
        k := k + 1;
    end loop;
    return least(0, ln(tail) + log_choose(all_failed, failed) + log_choose(all_good, total - failed) - log_choose(all_total, total));
end $$;

create function chance_of(log_p float8) returns float8 language sql immutable as $$
    select case when log_p < -690 then 0 else exp(least(log_p, 0)) end
$$;

-- Whether A still goes with failing when B is held fixed: the logarithm of twice the smaller chance, of the test
-- among the modules with B and of that among the others. Each argument is [failed, total].
create function fisher_log_p_beyond(a bigint[], b bigint[], shared bigint[], everything bigint[]) returns float8 language sql immutable as $$
    select ln(2) + least(fisher_log_p(shared[1], shared[2], b[1], b[2]),
                         fisher_log_p(a[1] - shared[1], a[2] - shared[2], everything[1] - b[1], everything[2] - b[2]))
$$;

-- The mean, and two estimates of sigma: from all values, and from the moving ranges of neighbours (d2 is 1.128).
create function series_spread(series float8[], out count bigint, out mean float8, out stdev float8, out stdev_within float8,
                              out lowest float8, out highest float8) language sql immutable as $$
    select count(*), avg(value), case when min(value) < max(value) then stddev_samp(value) when count(*) > 1 then 0 end,
           avg(abs(value - following)) / 1.128, min(value), max(value)
    from (select unnest(series) as value, unnest(series[2:]) as following) pairs
$$;

-- For values in the order of time. An index is null without the limits that it needs, and when nothing varies.
create function capability(series float8[], low float8, high float8) returns jsonb language sql immutable as $$
    select jsonb_build_object('count', count, 'mean', mean, 'stdev', stdev, 'stdev_within', stdev_within, 'lowest', lowest, 'highest', highest,
        'cp', (high - low) / nullif(6 * stdev_within, 0), 'cpk', least(high - mean, mean - low) / nullif(3 * stdev_within, 0),
        'pp', (high - low) / nullif(6 * stdev, 0), 'ppk', least(high - mean, mean - low) / nullif(3 * stdev, 0),
        'out_of_limits', case when lowest < low or highest > high then
                                  (select count(*) from (select unnest(series) as value) listed where value < low or value > high) else 0 end)
    from series_spread(series)
$$;

-- The least of 1, 2 and 5 times a power of ten that is not below `wanted`.
create function round_step(wanted numeric) returns numeric language sql immutable as $$
    select trim_scale(min(step)) from unnest('{1,2,5,10}'::numeric[]) factor, coalesce(factor * ('1e' || floor(log(wanted)))::numeric) step
    where step >= wanted
$$;

-- [{from, below, count, out_of_limits}]: classes of a round width, which reach over all values and both limits.
create function histogram(series float8[], low float8, high float8) returns jsonb language sql immutable as $$
    with reach as (
        select least(min(value), low)::numeric as first, greatest(max(value), high)::numeric as last,
               (max(value) - min(value))::numeric / least(2 * sqrt(count(*)), 40)::numeric as wanted
        from (select unnest(series) as value) listed having count(*) > 0),
    edges as materialized (
        select array(select (place * width)::float8 from generate_series(floor(first / width) - 1, floor(last / width) + 2) place) as edges
        from reach, round_step(case when first = last then greatest(abs(last), 1) / 100 else greatest(wanted, (last - first) / 80, abs(last) * 1e-9) end) width),
    tally as (
        select width_bucket(value, (select edges from edges)) as place, count(*), count(*) filter (where value < low or value > high) as outside
        from (select unnest(series) as value) listed group by 1)
    select coalesce(jsonb_agg(jsonb_build_object('from', edges[place], 'below', edges[place + 1], 'count', coalesce(count, 0),
                                                 'out_of_limits', coalesce(outside, 0)) order by place), '[]')
    from edges cross join generate_series(1, cardinality(edges) - 1) place left join tally using (place)
$$;

-- The four Western Electric rules, and Nelson's rule for a trend. A point is marked when it completes a pattern.
create function run_rules(series float8[], centre float8, sigma float8) returns table (place bigint, signals text[]) language sql immutable as $$
    with point as (
        select place, (value - centre) / nullif(sigma, 0) as z, sign(value - lag(value) over (order by place)) as direction
        from unnest(series) with ordinality listed(value, place))
    select place, array_remove(array[
        case when abs(z) > 3 then 'beyond_limits' end,
        case when (z > 2 and count(*) filter (where z > 2) over three >= 2) or (z < -2 and count(*) filter (where z < -2) over three >= 2)
             then 'two_of_three' end,
        case when (z > 1 and count(*) filter (where z > 1) over five >= 4) or (z < -1 and count(*) filter (where z < -1) over five >= 4)
             then 'four_of_five' end,
        case when abs(sum(sign(z)) over (order by place rows 7 preceding)) = 8 then 'eight_on_one_side' end,
        case when abs(sum(direction) over five) = 5 then 'six_in_a_trend' end], null)
    from point window three as (order by place rows 2 preceding), five as (order by place rows 4 preceding)
$$;
