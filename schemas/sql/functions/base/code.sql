-- The next free code of the form PREFIX00000001. The caller adds it to the table code.
create function code_mint(prefix text, numbers regclass) returns text language plpgsql as $$
declare
    digits text;
    minted text;
begin
    loop
        digits := nextval(numbers);
        minted := prefix || lpad(digits, greatest(length(digits), 8), '0');
        exit when not exists (select from code where code = minted) and not exists (select from supplier_items(minted));
    end loop;
    return minted;
end $$;

-- The same for a lot, box, pallet or shipment, behind the prefix of the site.
create function site_code_mint(prefix text, numbers regclass) returns text language sql as $$
    select code_mint(concat((select value #>> '{}' from setting where name = 'site_prefix'), prefix), numbers)
$$;

-- The digit that follows these in a GTIN or an SSCC. The weights are 3, 1, 3 ... from the right.
create function gs1_check_digit(digits text) returns text language sql immutable as $$
    select ((10 - sum(substr(reverse(digits), place, 1)::integer * (1 + place % 2 * 2)) % 10) % 10)::text
    from generate_series(1, length(digits)) place
$$;

-- An id is shown as it was given, and is on record as a scan of it reads: WO-2026/0042 as WO20260042.
create function codes_add(shown text[], of_kind text, targets bigint[]) returns void language plpgsql as $$
begin
    insert into code (target, code, kind) select id, spelling_key(written), of_kind from unnest(shown, targets) given(written, id);
end $$;

create function code_add(shown text, kind text, target bigint) returns void language sql as $$
    select codes_add(array[shown], kind, array[target])
$$;

create function code_shown(hit code) returns text language plpgsql stable as $$
begin
    return (
        select coalesce((select code from lot where hit.kind = 'lot' and id = hit.target),
                        (select code from container where hit.kind in ('box', 'pallet') and id = hit.target and sscc is distinct from hit.code), hit.code));
end $$;

-- A scanner that sends no symbology prefix gives an SSCC with its AI, 00, in front. Null for any other code.
create function sscc_without_ai(typed text) returns text language sql immutable as $$
    select case when length(typed) = 20 and typed ~ '^00[0-9]{18}$' then substr(typed, 3) end
$$;

-- The row for a cleaned code or for an id as it is shown, with null members when there is none.
create function code_find(wanted text) returns code language plpgsql stable as $$
declare
    hit code;
begin
    select * into hit from code where code = wanted;
    if not found and sscc_without_ai(wanted) is not null then
        select * into hit from code where code = sscc_without_ai(wanted) and kind in ('box', 'pallet');
    elsif not found then
        select * into hit from code where code = spelling_key(wanted);
    end if;
    return hit;
end $$;

-- The code on record that `typed` becomes when some of its O and I are read as 0 and 1, or the reverse.
create function code_suggestion(typed text) returns text language sql stable as $$
    with recursive variant(place, text, changes) as (
        select 1, typed, 0 where length(typed) <= 40
        union all
        select place + 1, overlay(text placing mark from place), changes + (mark <> substr(text, place, 1))::int
        from variant, lateral (select substr(text, place, 1) union select translate(substr(text, place, 1), 'OI01', '01OI')) marks(mark)
        where place <= length(typed) and changes + (mark <> substr(text, place, 1))::int <= 2)
    select code_shown(c) from code c
    where code = any(array(select text from variant where place > length(typed)) || translate(typed, 'OI', '01'))
    limit 1
$$;

-- What to add about a code that is no lot's id, but the reference of some. It may be empty.
create function lot_reference_hint(typed text) returns text language sql stable as $$
    select concat((select format(' It is the reference of these lots: %s.', listed_briefly(array_agg(code order by id)))
                   from lot where reference is not null and spelling_key(reference) = spelling_key(typed) having count(*) > 0))
$$;

-- Why `typed`, which found `hit`, is not one of `kinds`; null when it is. No kinds means any.
create function code_objection(typed text, hit code, variadic kinds text[] default '{}') returns jsonb
language plpgsql stable as $$
declare
    suggestion text;
    theirs text[];
begin
    if hit.code is null then
        theirs := array(select code from supplier_items(typed, variadic kinds) order by since desc, code limit 20);
        if theirs <> '{}' then
            return problem(409, 'supplier_number',
                format('%s is a supplier''s number. Give the id under which it is on record: %s.', typed, supplier_items_text(typed, kinds)),
                jsonb_build_object('input', typed, 'candidates', theirs));
        end if;
        suggestion := code_suggestion(typed);
        return problem(404, 'unknown_code',
            format('%s is not on record.', typed) || coalesce(' Did you mean ' || suggestion || '?', '')
                || case when kinds = '{lot}' then lot_reference_hint(typed) else '' end,
            jsonb_build_object('input', typed, 'suggestion', suggestion));
    end if;
    if kinds <> '{}' and hit.kind <> all(kinds) then
        return problem(409, 'wrong_kind',
            format('%s is a %s, and a %s is needed here.', code_shown(hit), hit.kind, array_to_string(kinds, ' or ')),
            jsonb_build_object('kind', hit.kind));
    end if;
    return null;
end $$;

-- The id of what a code names. Refuses unless that is one of `kinds`.
create function code_target(typed text, variadic kinds text[]) returns bigint language plpgsql stable as $$
declare
    hit code := code_find(typed);
begin
    perform refuse(code_objection(typed, hit, variadic kinds));
    return hit.target;
end $$;

-- {from, to}: whether any code sorts between the two. One probe, which spares a new run the look-ups.
create function codes_between(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(exists (select from code where code between args->>'from' and args->>'to'))
$$;
