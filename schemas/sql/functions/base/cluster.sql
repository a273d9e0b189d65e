-- PostgreSQL before 17 descends an index once for each id of a list. The ids of a long list mostly lie close together, so
-- they are read in clusters, with one descent for each.

-- For the ids among each 32 neighbours: the lowest, the highest, and a bit for each. The ids may come in any order, and
-- more than once. The clusters come in order.
create function id_clusters(ids bigint[]) returns table (low bigint, high bigint, bits bigint) language plpgsql immutable rows 10
set enable_sort = off set plan_cache_mode = force_generic_plan as $$
begin
    return query select min(id), max(id), bit_or(1::bigint << (id & 31)::integer)
                 from (select unnest(ids)) listed(id) where id is not null group by id >> 5 order by 1;
end $$;

create function cluster_has(low bigint, high bigint, bits bigint, id bigint) returns boolean language sql immutable as $$
    select id between low and high and (bits >> (id & 31)::integer) & 1 = 1
$$;

-- The offset keeps the planner from comparing every module with every cluster.
create function cluster_modules(low bigint, high bigint, bits bigint) returns setof module language sql stable as $$
    select * from module where cluster_has(low, high, bits, id) offset 0
$$;
