-- Release 1.0.0 stored a supplier's label whole. The server reads those texts again, once, as it starts.

-- Whether that is still to do. The caller does it in this transaction, while any other server waits here.
create function components_reread_begin(args jsonb) returns jsonb language sql as $$
    with task as (delete from setting where name = 'components_unread' returning 1) select to_jsonb(count(*) > 0) from task
$$;

-- {after}: the next {id, lot, serial}.
create function components_unread(args jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(jsonb_strip_nulls(to_jsonb(c)) order by id), '[]')
    from (select id, lot, serial from component where id > (args->'after')::bigint order by id limit 5000) c
$$;

-- {items: [{id, lot, serial, part_number, quantity, date_code, raw}]}: those that read differently.
create function components_reread(args jsonb) returns jsonb language plpgsql as $$
declare
    item component;
begin
    for item in select * from component_rows(args->'items') loop
        item.serial := case when (select module_id from component where id = item.id) is not null or item.lot is null then item.serial end;
        update component c set lot = item.lot, lot_key = spelling_key(item.lot), serial = item.serial, serial_key = spelling_key(item.serial),
            part_number = item.part_number, quantity = item.quantity, date_code = item.date_code, raw = item.raw,
            namesake = (select coalesce(max(namesake) + 1, 0) from component other
                        where other.serial_key = spelling_key(item.serial) and other.part_key = c.part_key and other.removed_event is null)
        where id = item.id;
    end loop;
    return '{}';
end $$;

-- {id, match} of each hold in force that names a component.
create function holds_unread(args jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(jsonb_build_object('id', id, 'match', match)), '[]')
    from hold where released_at is null and match ?| '{component_lot,component_serial}'
$$;

-- {count, holds: [{id, match}]}. Lets the holds catch what they had missed. Gives {warnings}.
create function components_reread_end(args jsonb) returns jsonb language plpgsql as $$
declare
    warnings text[];
begin
    update hold set match = given.match from jsonb_to_recordset(args->'holds') given(id bigint, match jsonb) where hold.id = given.id;
    if args->'count' <> '0' then
        perform setup_event('components_reread', format('Found the lot or serial in %s that held a whole label or a mistyped text',
                            counted((args->'count')::bigint, 'component record')), jsonb_build_object('count', args->'count'));
    end if;
    warnings := array(select components_link(''));
    perform holds_catch_new(null);
    return jsonb_build_object('warnings', warnings);
end $$;
