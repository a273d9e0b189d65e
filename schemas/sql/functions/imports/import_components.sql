-- The outcome of a row whose component is or was on record; null for a new one. A repeated file must not put
-- back what was taken out. The record of a module's lot counts only where it was taken out of that module, or
-- where the row is an export of it.
create function import_component_known(hit code, item jsonb) returns jsonb language plpgsql stable as $$
declare
    host module;
    c jsonb := item->'component';
begin
    if hit.kind = 'module' then
        select * into host from module where id = hit.target;
    else
        host.lot_id := hit.target;
    end if;
    return (
        select case when bool_or(had.removed_event is null) then '"unchanged"'
                    when count(*) > 0 then jsonb_build_object('warning', format(
                        'This %s was taken out of %s, and is not put back. If it was fitted again, record that with `component add`.',
                        item->>'part', hit.code)) end
        from module_components(host) had
        where had.part_key = spelling_key(item->>'part')
          and had.serial_key is not distinct from spelling_key(c->>'serial')
          and (had.child_id is not null or not c ? 'lot' or had.lot_key = spelling_key(c->>'lot'))
          and (not c ? 'position' or had.position_key = spelling_key(c->>'position'))
          and (not c ? 'count' or had.count >= (c->'count')::integer)
          and (had.module_id is not distinct from host.id or lower(item->>'whole_lot') = 'yes'
               or exists (select from component_exception x where x.component_id = had.id and x.module_id = host.id)));
end $$;

create function import_component(item jsonb) returns jsonb language plpgsql as $$
declare
    typed text := coalesce(item->>'serial', item->>'lot');
    kind text := case when item ? 'serial' then 'module' else 'lot' end;
    hit code := code_find(typed);
    outcome jsonb;
begin
    if typed is null then
        return problem(422, 'empty_cell', 'The row names no module and no lot. For a file about one lot, set --lot.');
    elsif hit.kind is distinct from kind then
        return code_objection(typed, hit, kind);
    elsif kind = 'module' and spelling_key(item->>'component_lot') = (select spelling_key(l.code) from module m join lot l on l.id = m.lot_id
                                                                      where m.id = hit.target) then
        return problem(422, 'invalid_component', format(
            '%s is the module''s own lot. Head the components'' lots "component lot", or set --ignore.', item->>'component_lot'));
    end if;
    outcome := import_component_known(hit, item);
    if outcome is not null then
        return outcome;
    end if;
    outcome := components_take(jsonb_build_object('code', typed, 'components', jsonb_build_array(item->'component')));
    return case when outcome ? 'status' then outcome when outcome->'added' <> '0' then '"added"' else '"unchanged"' end;
end $$;

-- {rows}
create function import_components(args jsonb) returns jsonb language sql as $$
    select import_tally(args->'rows', array(select import_component(item) from jsonb_array_elements(args->'rows') item))
$$;
