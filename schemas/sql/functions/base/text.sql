-- Text that people write.

-- What the spellings of a name, lot or serial share: no case, width, spaces, hyphens, dots or slashes.
create function spelling_key(spelling text) returns text language sql immutable as $$
    select regexp_replace(upper(normalize(spelling, nfkc)), '[\s_./\u00ad\u200b-\u200d\u2010-\u2015\u2212\ufeff-]', '', 'g')
$$;

-- "1 module", "2 modules", "2 boxes".
create function counted(number bigint, noun text) returns text language sql stable as $$
    select number || ' ' || noun || case when number = 1 then '' when noun like '%x' then 'es' else 's' end
$$;

create function spelling_keys(spellings text[]) returns text[] language plpgsql immutable as $$
begin
    return (
        select array(select spelling_key(spelling) from unnest(spellings) spelling));
end $$;

-- A member that takes one text or a list of them.
create function text_list(given jsonb) returns text[] language sql immutable as $$
    select case when given is null then '{}' when jsonb_typeof(given) = 'array' then text_array(given) else array[given #>> '{}'] end
$$;

-- "A, B, C and 12 more"
create function listed_briefly(items text[]) returns text language sql immutable as $$
    select array_to_string(items[:20], ', ') || case when cardinality(items) > 20 then ' and ' || (cardinality(items) - 20)::text || ' more' else '' end
$$;

-- Unlike other names, the grades A, A+ and A- differ.
create function grade_key(spelling text) returns text language sql immutable as $$
    select upper(btrim(normalize(spelling, nfkc)))
$$;
