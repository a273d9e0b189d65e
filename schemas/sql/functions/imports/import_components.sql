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

-- The fitting that a row asks for, or else its outcome.
create function import_component(item jsonb, typed text, hit code, out f fitting, out outcome jsonb) language plpgsql as $$
declare
    kind text := case when item ? 'serial' then 'module' else 'lot' end;
    own_lot text;
    judged record;
begin
    if typed is null then
        outcome := problem(422, 'empty_cell', 'The row names no module and no lot. For a file about one lot, set --lot.');
    elsif hit.kind is distinct from kind then
        outcome := code_objection(typed, hit, kind);
    elsif kind = 'module' then
        select l.code into own_lot from module m join lot l on l.id = m.lot_id where m.id = hit.target;
        if spelling_key(item->>'component_lot') = spelling_key(own_lot) then
            outcome := problem(422, 'invalid_component', format(
                '%s is the module''s own lot. Head the components'' lots "component lot", or set --ignore.', item->>'component_lot'));
        end if;
    end if;
    outcome := coalesce(outcome, import_component_known(hit, item));
    if outcome is null then
        judged := components_judge(hit, jsonb_build_object('code', typed, 'components', jsonb_build_array(item->'component')));
        f := judged.f;
        outcome := judged.objection;
    end if;
end $$;

-- {rows}. Fittings wait, and are stored together, until a row comes that one of them could affect: a row for the same part of
-- a module, with the same serial, for a whole lot, or with a module as its component.
create function import_components(args jsonb) returns jsonb
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    r record;
    judged record;
    waiting fitting[] := '{}';
    met text[] := '{}';
    outcomes jsonb[] := '{}';
    fitted integer := 0;
    added integer := 0;
    tally jsonb;
begin
    for r in select item, typed, hit, array[(hit).target || ' ' || spelling_key(item->>'part'), serial_key] as marks,
                    (hit).kind = 'lot' or exists (select from code where code = coalesce(serial_key, spelling_key(item->'component'->>'lot')) collate "C"
                                                  offset 0) as alone
             from jsonb_array_elements(args->'rows') item,
                  lateral (select coalesce(item->>'serial', item->>'lot') as typed, spelling_key(item->'component'->>'serial') as serial_key offset 0) named,
                  lateral (select coalesce((select c from code c where code = typed), code_find(typed)) as hit offset 0) found
    loop
        if waiting <> '{}' and (r.alone or met && r.marks or cardinality(waiting) = 100) then
            added := added + components_fit_all(waiting);
            waiting := '{}';
            met := '{}';
        end if;
        judged := import_component(r.item, r.typed, r.hit);
        outcomes := array_append(outcomes, judged.outcome);
        continue when judged.outcome is not null;
        fitted := fitted + 1;
        if r.alone then
            added := added + components_fit_all(array[judged.f]);
        else
            waiting := waiting || judged.f;
            met := met || r.marks;
        end if;
    end loop;
    added := added + components_fit_all(waiting);
    tally := import_tally(args->'rows', outcomes);
    return tally || jsonb_build_object('added', added, 'unchanged', (tally->'unchanged')::integer + fitted - added);
end $$;
