-- A supplier's number for a lot, box or pallet may be one of ours too, or another supplier's. So the thing gets an id
-- with the supplier's name in it, and the number alone is only a way to look for it.

-- The number of a box or pallet as a scan reads it. An SSCC may be written with its AI, 00.
create function container_number_key(number text) returns text language sql immutable as $$
    select regexp_replace(spelling_key(number), '^(\(00\)|00)([0-9]{18})$', '\2')
$$;

create function container_first_closing(of_kind text, wanted bigint) returns bigint language sql stable as $$
    select min(e.id) from event_link l join event e on e.id = l.event_id where l.kind = of_kind and l.target = wanted and e.kind = 'closed'
$$;

-- The modules that came in a supplier's box or on a supplier's pallet, wherever they are now. None for a container of ours.
create function container_arrivals(of_kind text, wanted bigint) returns setof bigint language sql stable as $$
    select target from (select container_first_closing(of_kind, id) as closing from container where id = wanted and supplier is not null offset 0) own,
                       linked_targets(closing, 'module') target
$$;

create function supplier_numbered(typed text) returns table (kind text, id bigint, code text, supplier text, since timestamptz)
language sql stable as $$
    select 'lot', id, code, supplier, created_at from lot where supplier_key = spelling_key(typed)
    union all
    select kind, id, code, supplier, opened_at from container where supplier_key = container_number_key(typed)
$$;

-- What suppliers have given this number, of `kinds`. No kinds means any. An undone receipt leaves only void modules,
-- and gives its numbers up.
create function supplier_items(typed text, variadic kinds text[] default '{}')
returns table (kind text, code text, supplier text, since timestamptz) language sql stable as $$
    select kind, code, supplier, since from supplier_numbered(typed) item
    where (kinds = '{}' or kind = any(kinds))
      and case kind when 'lot' then exists (select from module where lot_id = item.id and not void)
          else exists (select from module where id = any(array(select container_arrivals(item.kind, item.id))) and not void) end
$$;

-- "the box LGD/C001, the lot AUO/C001", latest first; null when there is none but `except_for`.
create function supplier_items_text(typed text, kinds text[], except_for text default null) returns text language plpgsql stable as $$
begin
    return (
        select listed_briefly(array_agg(format('the %s %s', kind, code) order by since desc, code))
        from supplier_items(typed, variadic kinds) where code is distinct from except_for);
end $$;

-- code_find for a search, which also takes a supplier's number that is not ours and that only one thing has.
create function code_search(typed text, variadic kinds text[] default '{}') returns code language plpgsql stable as $$
declare
    hit code := code_find(typed);
    theirs text[];
begin
    if hit.kind is not null and (kinds = '{}' or hit.kind = any(kinds)) then
        return hit;
    end if;
    theirs := array(select code from supplier_items(typed, variadic kinds) limit 2);
    return case when cardinality(theirs) = 1 then code_find(theirs[1]) else hit end;
end $$;

-- The warning for a search that found `hit` and has left out others with the same number; null when there are none.
-- A supplier's lot may be on record once for each product, and its box once for each delivery. A trace, which gives no
-- kinds, is not told of those boxes.
create function supplier_namesake_warning(hit code, variadic kinds text[] default '{}') returns text language plpgsql stable as $$
declare
    number text := coalesce((select supplier_id from lot where hit.kind = 'lot' and id = hit.target),
                            (select supplier_id from container where hit.kind = any(kinds) and kind = hit.kind and id = hit.target), hit.code);
begin
    if not exists (select from supplier_numbered(number)) then
        return null;
    end if;
    return format('This is only the %s %s. The number %s also came from a supplier, as ', hit.kind, code_shown(hit), number)
           || supplier_items_text(number, kinds, code_shown(hit)) || '.';
end $$;

-- A free id for a supplier's thing: LGD/C001, or when that is taken LGD/C001/R2, LGD/C001/R3 and so on. It is short
-- enough for a label.
create function supplier_code_mint(of_supplier text, number text) returns text language plpgsql stable as $$
declare
    stem text := rtrim(left(of_supplier, 12), ' ._/-') || '/' || coalesce(nullif(
        btrim(right(regexp_replace(normalize(number, nfkc), '[^A-Za-z0-9._/-]+', '-', 'g'), 19), '._/-'), ''), '0');
    minted text := stem;
    turn bigint := greatest((select count(*) from supplier_numbered(number) where supplier = of_supplier and starts_with(code, stem)), 1);
begin
    while (code_find(spelling_key(minted))).code is not null loop
        turn := turn + 1;
        minted := stem || '/R' || turn;
    end loop;
    return minted;
end $$;
