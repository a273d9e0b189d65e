-- The packer scans a printed label, to show that it is on the right box or pallet.

-- Locked containers have been closed, each at its station.
create function label_checks_expect(sealed container[], stations text[]) returns void language plpgsql as $$
declare
    checked text[] := array(select product from (select distinct product from unnest(sealed) offset 0) products
                            where product_definition(product) #> '{packing,require_label_scan}' = 'true');
begin
    if checked <> '{}' then
        insert into label_due select c.id, stations[ordinality] from unnest(sealed) with ordinality c where c.supplier is null and c.product = any(checked);
    end if;
end $$;

-- Why a container may not go onto a pallet or be shipped; null when it may.
create function label_check_objection(c container) returns jsonb language sql stable as $$
    select problem(409, 'label_not_scanned', format('The label of %s has not been scanned. Scan it at the bench that packed it.', c.code),
                   jsonb_build_object('container', c.code))
    from label_due where container_id = c.id
$$;

-- A label alone is proof only while no other box at the station could have got it.
create function label_alone_objection(c container, at_station text) returns jsonb language sql stable as $$
    select coalesce(
        (select problem(409, 'other_label', format(
                    'This is the label of %s. The one that was closed last is %s. If the label is on %1$s, scan something that is packed in it.',
                    c.code, code), jsonb_build_object('container', c.code))
         from (select code from (select code, closed_at from container
                                 where closed and kind = c.kind and product = c.product and station_is(station, at_station)
                                 order by id desc limit 20) recent order by closed_at desc limit 1) last where code <> c.code),
        (select problem(409, 'other_label', format('This is the label of %s, which was not packed here. Scan something that is packed in it.', c.code),
                        jsonb_build_object('container', c.code))
         where not station_is(c.station, at_station)),
        (select problem(409, 'other_label', format(
                    'This is the label of %s, but %s also waits for its label. Scan something that is packed under this label.', c.code, other.code),
                    jsonb_build_object('container', c.code))
         from label_due d join container other on other.id = d.container_id
         where station_is(d.station, at_station) and other.kind = c.kind and other.id <> c.id order by other.id limit 1))
$$;

-- {id, item, station}. `item` is something that was read out of the box or pallet which carries the label.
create function container_check_label(args jsonb) returns jsonb language plpgsql as $$
declare
    c container := container_lock(args->>'id');
    item_id bigint;
begin
    if not c.closed then
        perform refuse(409, 'container_open', format('%s %s is still open, with %s of %s. Fill or close it first.',
                                                     initcap(c.kind), c.code, c.count, c.capacity));
    elsif args ? 'item' then
        item_id := code_target(args->>'item', container_item_kind(c));
        if c.id is distinct from (case c.kind when 'box' then (select box_id from module where id = item_id)
                                              else (select pallet_id from container where id = item_id) end) then
            perform refuse(409, 'wrong_label', format('%s is not in %s, so the label is in the wrong place. Take it off.', args->>'item', c.code));
        end if;
    else
        perform refuse(label_alone_objection(c, args->>'station'));
    end if;
    delete from label_due where container_id = c.id;
    perform container_event(c, 'label_scanned', format('Scanned the label of %s %s', c.kind, c.code), args);
    return container_answer(c.id);
end $$;
