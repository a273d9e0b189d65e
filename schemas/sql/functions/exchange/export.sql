-- Exports take the filters of GET /modules. Their columns are those of server/exchange/export/export.c.

-- The most serials that a matching module can have.
create function export_serial_count(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(coalesce(max(jsonb_array_length(markings)), 1)) from match_batches(args)
$$;

create function export_time(at timestamptz) returns text language sql stable as $$
    select to_char(at, 'YYYY-MM-DD"T"HH24:MI:SSTZH:TZM')
$$;

-- In the order of issue.
create function export_modules(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, made_on text, due text,
    box text, pallet text, shipment text, held text, whereabouts text)
language plpgsql stable as $$
begin
    return query execute format($q$
        select m.serials[1], m.serials[2], m.serials[3], m.serials[4],
               j->>'product', j->>'lot', j->>'date', j->>'due', j->>'box', j->>'pallet', j->>'shipment',
               case when (j->'held')::boolean then 'yes' else 'no' end, j->>'where'
        from module m, module_json(m) j where %s order by m.id$q$, match_condition(args)) using args;
end $$;

-- Each module's events, in the order of recording.
create function export_history(args jsonb) returns table (
    serial text, serial_2 text, serial_3 text, serial_4 text, product text, lot text, event_id bigint, at text,
    event_kind text, step text, result text, defect text, station text, actor text, summary text, measurements text)
language plpgsql stable as $$
begin
    return query execute format($q$
        select m.serials[1], null, null, null, l.product, l.code, e.id, export_time(e.happened_at), e.kind,
               e.data->>'step', e.data->>'result', e.data->>'defect', e.station, e.actor, e.summary, e.data->>'measurements'
        from module m join lot l on l.id = m.lot_id
        cross join lateral (select * from event where id = any(array(select module_event_ids(m)))) e
        where %s order by m.id, e.id$q$, match_condition(args)) using args;
end $$;
