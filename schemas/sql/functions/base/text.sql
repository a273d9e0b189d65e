-- Text that people write.

-- What the spellings of a name, lot or serial share: no case, width, spaces, hyphens, dots or slashes.
create function spelling_key(spelling text) returns text language sql immutable as $$
    select regexp_replace(upper(normalize(spelling, nfkc)), '[\s_./\u00ad\u200b-\u200d\u2010-\u2015\u2212\ufeff-]', '', 'g')
$$;

-- "1 module", "2 modules", "2 boxes".
create function counted(number bigint, noun text) returns text language sql stable as $$
    select number || ' ' || noun || case when number = 1 then '' when noun like '%x' then 'es' else 's' end
$$;
