-- Exports take the filters of GET /modules. Their columns are those of server/plant/exports/export.c.

-- The most serials that a matching module can have.
create function export_serial_count(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(coalesce(max(jsonb_array_length(markings)), 1)) from match_batches(args)
$$;

create function export_time(at timestamptz) returns text language sql stable as $$
    select to_char(at, 'YYYY-MM-DD"T"HH24:MI:SS.USTZH:TZM')
$$;

create function export_flag(flag boolean) returns text language sql immutable as $$
    select case when flag then 'yes' else 'no' end
$$;

-- In the order of issue.
create function export_modules(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, made_on text, due text,
    box text, pallet text, shipment text, failed text, held text, place text, grade text)
language plpgsql stable as $$
begin
    return query execute format($q$
        select m.serials[1], m.serials[2], m.serials[3], m.serials[4], module_product(m, l), l.code, b.made_on::text,
               module_due(m, l), box.code, pallet.code, s.code,
               export_flag(m.failed), export_flag(m.holds is not null), module_place(m, box.pallet_id), m.grade
        from module m join lot l on l.id = m.lot_id join batch b on b.id = m.batch_id
        left join container box on box.id = m.box_id left join container pallet on pallet.id = box.pallet_id
        left join shipment s on s.id = module_shipment(m)
        where %s order by m.id$q$, match_condition(args)) using args;
end $$;

-- Each module's events, in the order of recording. A repair's step is the one at which the module went on.
create function export_history(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, event_id bigint, at text,
    event_kind text, step text, result text, defect text, station text, actor text, summary text, measurements text)
language plpgsql stable as $$
begin
    return query execute format($q$
        select m.serials[1], null, null, null, module_product(m, l), l.code, e.id, export_time(e.happened_at),
               case when exists (select from correction where event_id = e.id) then 'withdrawn' else e.kind end,
               coalesce(e.data->>'step', case e.kind when 'repaired' then e.data->>'due' end), e.data->>'result',
               e.data->>'defect', e.station, e.actor, e.summary, e.data->>'measurements'
        from module m join lot l on l.id = m.lot_id
        cross join lateral (select * from event where id = any(array(select module_event_ids(m)))) e
        where %s order by m.id, e.id$q$, match_condition(args)) using args;
end $$;

create function export_recall(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, made_on text, place text, due text,
    held text, box text, pallet text, fitted_in text, shipment text, customer text, order_reference text, shipped_at text)
language sql stable as $$
    select serial, null, null, null, product, lot, date::text, place, due, export_flag(held), box, pallet, fitted_in,
           shipment, customer, order_reference, export_time(shipped_at)
    from recall_rows(args)
$$;

-- What is fitted in each module now, also by way of its lot.
create function export_components(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, part text, component_lot text,
    component_serial text, whole_lot text, "position" text, count text, part_number text, date_code text)
language plpgsql stable as $$
begin
    return query execute format($q$
        select m.serials[1], null, null, null, module_product(m, l), l.code, c.part, c.lot, c.serial, export_flag(c.module_id is null),
               c.position, c.count::text, c.part_number, c.date_code
        from module m join lot l on l.id = m.lot_id, module_components_once(m) c
        where c.removed_event is null and %s order by m.id, c.id$q$, match_condition(args)) using args;
end $$;
