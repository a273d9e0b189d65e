-- The filters field.NAME, on what is decoded from serials. A batch's `terms` has NAME=VALUE for each spelling.

create function field_filters(filter jsonb) returns table (name text, value text) language sql immutable rows 1 as $$
    select substr(key, 7), lower(btrim(normalize(value, nfkc))) from jsonb_each_text(filter) where key like 'field.%'
$$;

-- The fields of every version of every scheme, each under every name that a filter may use. A flag is a field too.
create function scheme_fields() returns table (name text, kind text, field jsonb, entries jsonb) language sql stable as $$
    select named.name, named.kind, field, coalesce(owner->'entries', field->'entries')
    from document d cross join jsonb_array_elements(body->'fields') field
    left join jsonb_array_elements(body->'fields') owner on owner->'name' = field->'entries',
    lateral (values (coalesce(field->>'name', replace(field->>'kind', '-', '_')), field->>'kind'),
                    (field->'flag'->>'name', 'flag')) named(name, kind)
    where d.kind = 'scheme' and named.name not in ('constant', 'separator')
$$;

-- The value as a batch's terms have it, or null when a field of this kind cannot hold it. A mark that no table
-- lists can be on record, so any may be given.
create function field_value(kind text, field jsonb, entries jsonb, value text) returns text language plpgsql immutable as $$
declare
    width integer := field->'width';
    number numeric := replace(substring(value from '^([0-9]{1,18}(?:[.,][0-9]{1,9})?) *(?:"|in|inch|inches)?$'), ',', '.');
    whole boolean := value ~ '^[0-9]{1,18}$';
    scaled text := trim_scale(number * 10::numeric ^ (field->'decimals')::integer);
begin
    return case
        when kind = 'flag' then
            case when value in ('true', 'yes', 'y', '1') then 'true' when value in ('false', 'no', 'n', '0') then 'false' end
        when kind = 'sequence' then case when value ~ '^[0-9a-z]+( *- *[0-9a-z]+)?$' then value end
        when kind in ('year', 'month', 'day', 'week', 'day-of-year') then
            case when whole and number <@ case kind when 'year' then '[1000,9999]' when 'month' then '[1,12]' when 'day' then '[1,31]'
                                                    when 'week' then '[1,53]' else '[1,366]' end::numrange then number::text end
        when kind = 'number' and whole then number::text
        when length(value) = width and value ~ '^[0-9a-z]+$' then value
        when scaled ~ '^[0-9]+$' and length(scaled) <= width then lpad(scaled, width, '0')
        when kind = 'table' then (
            select field_value.value from jsonb_array_elements(entries) listed(entry),
                 jsonb_array_elements_text(coalesce(entry->'aliases', '[]') || jsonb_build_array(entry->'name')) spelling(text)
            where lower(spelling.text) = field_value.value limit 1)
    end;
end $$;

-- The terms that a value can mean; none when no scheme can hold it.
create function field_terms(of_name text, value text) returns text[] language sql stable as $$
    select array(select distinct name || '=' || meant
                 from scheme_fields(), field_value(kind, field, entries, value) meant where name = of_name and meant is not null)
$$;

-- A label shows its product's revision where the serial has none. These are the lots that have ever had this one.
create function revision_lots(value text) returns setof bigint language sql stable as $$
    select l.id from document d join lot l on l.product = d.id
    where d.kind = 'product' and spelling_key(d.body->>'revision') = spelling_key(value)
      and (d.version = l.product_version or exists (select from lot_move where lot_id = l.id and from_version = d.version))
$$;

create function field_batches(name text, value text) returns setof bigint language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    wanted text[] := field_terms(name, value);
begin
    return query select id from batch where terms && wanted;
    if name = 'revision' then
        return query select id from batch b where not markings->0->'fields' ? 'revision' and (
            (relabelled_id is null and lot_id in (select revision_lots(value)))
            or (product, product_version) in (select d.id, d.version from document d
                                              where kind = 'product' and spelling_key(body->>'revision') = spelling_key(value)));
    end if;
end $$;

-- A number, or two with a hyphen between, as texts that sort as the numbers do.
create function sequence_bounds(value text) returns text[] language sql immutable as $$
    select array[lpad(upper(btrim(split_part(value, '-', 1))), 100, '0'), lpad(upper(btrim(split_part(value, '-', -1))), 100, '0')]
$$;

create function serials_have_sequence(serials text[], of_batch bigint, bounds text[]) returns boolean language sql stable as $$
    select exists (
        select from batch b, jsonb_array_elements(b.markings) with ordinality listed(marking, place)
        where b.id = of_batch
          and lpad(substr(serials[place], (marking->'sequence_at')::integer + 1, (marking->'sequence_width')::integer), 100, '0')
              collate "C" between bounds[1] and bounds[2])
$$;

-- In any serial that it has had. A relabelling keeps the serials of the batch before it.
create function module_has_sequence(m module, bounds text[]) returns boolean language sql stable as $$
    select serials_have_sequence(m.serials, m.batch_id, bounds) or (m.batch_id <> m.id >> 20 and exists (
        select from (select former_serials, lag(id, 1, m.id >> 20) over (order by id) as former_batch from batch where relabelled_id = m.id) past
        where serials_have_sequence(former_serials, former_batch, bounds)))
$$;

-- The modules that have it, but for some whose registration was withdrawn. Most serials of a batch are alike up to their
-- sequence, and so are a range of the codes. Other modules are asked singly, as are those that were relabelled, and those
-- with two serials that look alike.
create function sequence_modules(bounds text[]) returns setof bigint language plpgsql stable
set enable_seqscan = off set plan_cache_mode = force_generic_plan as $$
declare
    form record;
    unranged text[] := schemes_checking_early();
begin
    for form in
        select left(serial, at) as stem, width, length(serial) as length, alike or marking->>'scheme' = any(unranged) as singly,
               array_agg(b.id) as batches
        from batch b, jsonb_array_elements(b.markings) with ordinality listed(marking, place),
             lateral (select (marking->'sequence_at')::integer, (marking->'sequence_width')::integer) digits(at, width),
             lateral (select serials, serials[place] from module
                      where id between b.id << 20 and (b.id << 20) + b.count and batch_id = b.id order by id limit 1) first(serials, serial),
             lateral (select count(*) > 1 from unnest(serials) other
                      where length(other) = length(serial) and left(other, at) = left(serial, at)) others(alike)
        where b.relabelled_id is null and ltrim(left(bounds[1], -width), '0') = '' group by 1, 2, 3, 4
    loop
        if form.singly then
            return query select m.id from batch b join module m on m.id between b.id << 20 and (b.id << 20) + b.count
                         where b.id = any(form.batches) and module_has_sequence(m, bounds);
        else
            return query select target from code
                where code between form.stem || right(bounds[1], form.width)
                               and form.stem || case when ltrim(left(bounds[2], -form.width), '0') = '' then right(bounds[2], form.width) else '' end || '~'
                  and kind = 'module' and length(code) = form.length and target >> 20 = any(form.batches);
        end if;
    end loop;
    return query select id from module m
                 where id = any(array(select relabelled_id from batch where relabelled_id is not null)) and module_has_sequence(m, bounds);
end $$;

create function field_advice(kind text, field jsonb) returns text language sql stable as $$
    select case
        when kind = 'flag' then 'yes or no'
        when kind = 'sequence' then 'a number, or a range such as 100-199'
        when kind = 'year' then 'the year in full, such as 2016'
        when kind = 'month' then 'a number from 1 to 12'
        when kind in ('day', 'week', 'day-of-year', 'number') then 'a number'
        when field ? 'decimals' then format('a number of %s, or the %s digits of the serial', coalesce(field->>'unit', 'units'), field->'width')
        else format('the %s of the serial', counted((field->'width')::bigint, 'character')) end
$$;

-- A slip in a field's name or value must not look like "no module is affected".
create function field_check(of_name text, value text) returns void language plpgsql stable as $$
declare
    bounds text[] := sequence_bounds(value);
begin
    if not exists (select from scheme_fields() f where f.name = of_name) and of_name <> 'revision' then
        perform refuse(422, 'unknown_field', format('No scheme has a field "%s". Known: %s.', of_name,
                       (select string_agg(distinct name, ', ' order by name) from scheme_fields())));
    elsif field_terms(of_name, value) = '{}' and of_name <> 'revision' then
        perform refuse(422, 'unknown_field_value', format('No scheme has "%s" as its %s. %s.', value, of_name, coalesce(
            'Known: ' || string_agg(distinct entry->>'name', ', '), 'Write ' || string_agg(distinct field_advice(kind, field), ', or '))))
        from scheme_fields() left join jsonb_array_elements(entries) listed(entry) on kind = 'table' where name = of_name;
    elsif of_name = 'sequence' and bounds[1] collate "C" > bounds[2] then
        perform refuse(422, 'invalid_request', format('The range %s runs backwards. Give the lower number first.', value));
    end if;
end $$;
