-- EPCIS 2.0 events, as docs/reference/file-formats.md maps them.

create function epcis_settings(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('domain', coalesce((select value from setting where name = 'epcis_domain'), '"lotmark.invalid"'))
$$;

create function epcis_settings_put(args jsonb) returns jsonb language plpgsql as $$
begin
    perform setting_put('epcis_domain', args->'domain');
    perform setup_event('epcis_domain_set', 'Set the EPCIS domain to ' || (args->>'domain'), args);
    return epcis_settings(args);
end $$;

-- Which of our events are exported, and as what. `result` is that of the event, where it has one. `subject`
-- is module for an EPCIS event for each module, relabel for a transformation, item for an aggregation, and containers for a shipment.
-- A shipment also gives an aggregation for each `unit` with an SSCC. A release's disposition depends on the module.
create function epcis_mapping()
returns table (kind text, result text, subject text, action text, step text, disposition text)
language sql immutable as $$ values
    ('issued', null, 'module', 'ADD', 'commissioning', 'active'),
    ('registered', null, 'module', 'ADD', 'commissioning', 'active'),
    ('step', 'pass', 'module', 'OBSERVE', 'inspecting', 'conformant'),
    ('step', 'fail', 'module', 'OBSERVE', 'inspecting', 'non_conformant'),
    ('run_judged', 'pass', 'module', 'OBSERVE', 'inspecting', 'conformant'),
    ('run_judged', 'fail', 'module', 'OBSERVE', 'inspecting', 'non_conformant'),
    ('failed', null, 'module', 'OBSERVE', 'inspecting', 'non_conformant'),
    ('repaired', null, 'module', 'OBSERVE', 'repairing', 'in_progress'),
    ('packed', null, 'item', 'ADD', 'packing', 'in_progress'),
    ('unpacked', null, 'item', 'DELETE', 'unpacking', 'in_progress'),
    ('held', null, 'module', 'OBSERVE', 'holding', 'non_sellable_other'),
    ('hold_released', null, 'module', 'OBSERVE', 'holding', null),
    ('shipped', null, 'unit', 'ADD', 'packing', 'in_progress'),
    ('shipped', null, 'containers', 'OBSERVE', 'shipping', 'in_transit'),
    ('returned', null, 'module', 'OBSERVE', 'receiving', 'returned'),
    ('voided', null, 'module', 'DELETE', 'decommissioning', 'inactive'),
    ('relabelled', null, 'relabel', null, 'commissioning', 'active'),
    ('scrapped', null, 'module', 'DELETE', 'destroying', 'destroyed')
$$;

-- The disposition of a module just after an event of a hold, from the history up to that event.
create function epcis_hold_disposition(m module, at_event bigint) returns text language sql stable as $$
    with past as (
        select e.id, e.kind, e.data from event e
        where e.id = any(array(select module_event_ids(m))) and e.id <= at_event
          and not exists (select from correction where event_id = e.id and withdrawn_by < at_event))
    select case
        when bool_or(kind = 'scrapped') then 'destroyed'
        when bool_or(kind = 'voided') then 'inactive'
        when exists (select data->'hold' from past where kind = 'held'
                     except select data->'hold' from past where kind = 'hold_released') then 'non_sellable_other'
        when max(id) filter (where kind = 'shipped') > coalesce(max(id) filter (where kind = 'returned'), 0) then 'in_transit'
        when max(id) filter (where kind = 'failed' or (kind = 'step' and data->>'result' = 'fail'))
             > coalesce(max(id) filter (where kind = 'repaired' or (kind = 'step' and data->>'result' = 'pass')), 0) then 'non_conformant'
        else 'available' end
    from past
$$;

-- The containers of a `shipped` event that have an SSCC, with that as a GS1 Digital Link.
create function epcis_shipping_units(e event) returns table (id bigint, code text, uri text) language sql stable as $$
    select id, code, 'https://id.gs1.org/00/' || right(sscc, 18) from container
    where code = any(text_array(e.data->'containers')) and sscc is not null order by id
$$;

-- The same in every export. The time of recording keeps it apart from any that a restore has lost.
create function epcis_event_id(e event, module_id bigint) returns text language sql stable as $$
    select 'urn:uuid:' || overlay(overlay(md5(concat_ws(' ', e.id, extract(epoch from e.recorded_at), module_id))
                                          placing '3' from 13) placing '8' from 17)::uuid
$$;

create function uri_escape(plain text) returns text language sql immutable as $$
    select string_agg(case when letter ~ '[A-Za-z0-9._~-]' then letter
                           else regexp_replace(upper(encode(convert_to(letter, 'UTF8'), 'hex')), '(..)', '%\1', 'g') end,
                      '' order by place)
    from regexp_split_to_table(plain, '') with ordinality letters(letter, place)
$$;

-- {lot} or {shipment}: each event as JSON text, in the order of recording.
create function epcis_events(args jsonb) returns setof text language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    base text := 'https://' || (epcis_settings('{}')->>'domain');
    of_lot bigint := case when args ? 'lot' then code_target(args->>'lot', 'lot') end;
    of_shipment bigint := case when args ? 'shipment' then code_target(args->>'shipment', 'shipment') end;
begin
    if (of_lot is null) = (of_shipment is null) then
        perform refuse(422, 'invalid_request', 'Give either a lot or a shipment.');
    end if;
    return query
    with chosen as (
        select id, id >> 20 as batch_id from module where lot_id = of_lot
        union all
        select m.id, m.id >> 20 from shipment_item i join module m on m.id = i.module_id where i.shipment_id = of_shipment),
    concerned as (
        select b.event_id, c.id as module_id from chosen c join batch b on b.id = c.batch_id
        union select e.id, c.id from chosen c join event e on e.module_id = c.id
        union select event_id, c.id from chosen c, linked_events('module', c.id) event_id),
    wanted as (
        select distinct c.event_id, case when map.subject = 'module' then c.module_id end as module_id,
               map.subject, map.action, map.step, map.disposition
        from concerned c join event e on e.id = c.event_id
        join epcis_mapping() map on map.kind = e.kind and (map.result is null or map.result = e.data->>'result')
        -- One customer is not shown what was shipped to another.
        where of_shipment is null or e.kind not in ('shipped', 'returned') or e.data->>'shipment' = args->>'shipment')
    select json_strip_nulls(json_build_object(
        'eventID', epcis_event_id(e, coalesce(w.module_id, unit.id)),
        'type', case w.subject when 'item' then 'AggregationEvent' when 'unit' then 'AggregationEvent'
                               when 'relabel' then 'TransformationEvent' else 'ObjectEvent' end,
        'eventTime', e.happened_at, 'eventTimeZoneOffset', to_char(e.happened_at, 'TZH:TZM'),
        'action', w.action, 'bizStep', w.step, 'disposition', coalesce(w.disposition, epcis_hold_disposition(m, e.id)),
        'epcList', case w.subject
            when 'module' then array[base || '/obj/' || coalesce(
                (select former_serials[1] from batch where relabelled_id = m.id and event_id > e.id order by id limit 1), m.serials[1])]
            when 'containers' then array(select base || '/obj/' || spelling_key(named) from jsonb_array_elements_text(e.data->'containers') named)
                                   || array(select uri from epcis_shipping_units(e)) end,
        'inputEPCList', case when w.subject = 'relabel' then array[base || '/obj/' || (e.data->'former_serials'->>0)] end,
        'outputEPCList', case when w.subject = 'relabel' then array[base || '/obj/' || (e.data->'serials'->>0)] end,
        'errorDeclaration', (select json_build_object('declarationTime', later.recorded_at, 'reason', 'did_not_occur')
                             from correction c join event later on later.id = c.withdrawn_by where c.event_id = e.id),
        'parentID', case when w.subject = 'item' then base || '/obj/' || spelling_key(e.data->>'container') else unit.uri end,
        'childEPCs', case when w.subject in ('item', 'unit') then array[base || '/obj/' || spelling_key(coalesce(unit.code, e.data->>'item'))] end,
        'readPoint', case when e.station is not null then json_build_object('id', base || '/loc/' || uri_escape(e.station)) end,
        'bizTransactionList', case when e.kind = 'shipped' then json_build_array(
            json_build_object('type', 'desadv', 'bizTransaction', base || '/bt/' || (e.data->>'shipment'))) end,
        'ilmd', case when e.data ? 'lot' and w.step = 'commissioning' then json_build_object('cbvmda:lotNumber', e.data->'lot') end))::text
    from wanted w join event e on e.id = w.event_id left join module m on m.id = w.module_id
    left join lateral (select * from epcis_shipping_units(e) where w.subject = 'unit') unit on true
    where w.subject <> 'unit' or unit.id is not null
    order by w.event_id, w.module_id, unit.id;
end $$;
