-- Long lists of ids. A sorted list is in ascending order and has no id twice, so it can be searched by halves.

create aggregate array_join(bigint[]) (sfunc = array_cat, stype = bigint[]);

create function sorted_once(ids bigint[]) returns bigint[] language sql immutable as $$
    select coalesce(array_agg(distinct id), '{}') from (select unnest(ids) as id) listed
$$;

create function distinct_count(ids bigint[]) returns bigint language sql immutable as $$
    select count(distinct id) from (select unnest(ids) as id) listed
$$;

-- Pass a value of a query, such as a slice. A variable of PL/pgSQL would be copied at each call.
create function sorted_has(sorted bigint[], number bigint) returns boolean language sql immutable as $$
    select sorted[width_bucket(number, sorted)] is not distinct from number
$$;

-- How many numbers two sorted lists share. Only the shorter is read through.
create function sorted_shared(one bigint[], other bigint[]) returns bigint language sql immutable as $$
    select count(*)
    from (select other[width_bucket(one[1], other):width_bucket(one[cardinality(one)], other)] offset 0) stretch(near),
         unnest(case when cardinality(near) < cardinality(one) then near else one end) number
    where sorted_has(case when cardinality(near) < cardinality(one) then one else near end, number)
$$;
