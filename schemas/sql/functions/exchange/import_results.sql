-- The step of the route that `written` means: "Final Inspection" is final-inspection.
create function import_step(route text[], written text) returns text language plpgsql immutable as $$
begin
    if written = any(route) then
        return written;
    end if;
    return coalesce((select min(step) from unnest(route) step
                     where translate(lower(step), ' -_', '') = translate(lower(written), ' -_', '')
                     having count(*) = 1), written);
end $$;

-- Whether the module's history has a scan that agrees with all that this one says. Times agree to the
-- second, which is what a spreadsheet keeps.
create function import_scan_is_known(m module, scan jsonb) returns boolean language plpgsql stable as $$
begin
    return exists (
        select from event e
        where e.module_id = m.id and e.kind = 'step' and e.data->'step' = scan->'step'
          and (not scan ? 'at' or date_trunc('second', e.happened_at) = date_trunc('second', (scan->>'at')::timestamptz))
          and (not scan ? 'station' or e.station = scan->>'station')
          and (not scan ? 'result' or e.data->'result' = scan->'result'));
end $$;

create function import_result(item jsonb) returns jsonb language plpgsql as $$
declare
    hit code := code_find(item->>'serial');
    m module;
    scan jsonb;
    outcome jsonb;
begin
    if hit.kind is distinct from 'module' then
        return code_objection(item->>'serial', hit, 'module');
    end if;
    select * into m from module where id = hit.target for no key update;
    scan := jsonb_strip_nulls(jsonb_build_object(
        'code', item->'serial', 'step', import_step((select route from lot where id = m.lot_id), item->>'step'),
        'result', item->'result', 'station', item->'station', 'at', coalesce(item->'time', item->'date'),
        'defect', item->'defect', 'measurements', item->'measurements'));
    if import_scan_is_known(m, scan) then
        return '"unchanged"';
    end if;
    outcome := scan_apply(m, scan);
    return case when outcome ? 'status' then outcome else '"added"' end;
end $$;

-- {rows}
create function import_results(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', array(select import_result(item) from jsonb_array_elements(args->'rows') item))
$$;

create function import_measurement_names(args jsonb) returns jsonb language sql stable as $$
    select '[]'::jsonb
$$;
