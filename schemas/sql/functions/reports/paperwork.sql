-- What the PDF documents show.

create function document_stamp() returns jsonb language sql stable as $$
    select jsonb_build_object('printed_at', now(), 'timezone', plant_zone(), 'letterhead', letterhead())
$$;

create function percent_text(share jsonb) returns text language sql immutable as $$
    select round(nullif(share, 'null')::numeric, 2) || ' %'
$$;

create function limits_text(low numeric, high numeric) returns text language sql stable as $$
    select case when low is null then '≤ ' || high when high is null then '≥ ' || low else low || ' to ' || high end
$$;

-- The runs that have readings to draw. One that was cancelled says nothing about the lot.
create function lot_plots(wanted bigint) returns jsonb[] language sql stable as $$
    select array(
        select plot || jsonb_build_object('name', coalesce(r.plan->'name', r.plan->'id'), 'items', drawn)
        from run r, run_plot_json(r) plot, jsonb_path_query_array(plot, '$.items[*] ? (@.count > 1)') drawn
        where lot_id = wanted and result is distinct from 'cancelled' and drawn <> '[]' order by id)
$$;

-- Each measurement over the lot, by the limits that it was judged against.
create function lot_measurements(wanted bigint, definition jsonb) returns jsonb language sql stable as $$
    select coalesce(jsonb_agg(line order by measurement_place(definition, name), name, low, high), '[]') from (
        select j.name, j.min as low, j.max as high, jsonb_build_object('name', j.name, 'unit', j.unit,
            'limits', limits_text(j.min, j.max),
            'count', count(*), 'outside', count(*) filter (where not j.ok), 'lowest', trim_scale(round(min(j.value), 4))::text,
            'mean', trim_scale(round(avg(j.value), case when abs(avg(j.value)) < 10 then 3 else 1 end))::text,
            'highest', trim_scale(round(max(j.value), 4))::text) as line
        from module m join events_in_force() e on e.module_id = m.id and e.kind = 'step',
             jsonb_to_recordset(e.data->'judged') j(name text, value numeric, min numeric, max numeric, unit text, ok boolean)
        where m.lot_id = wanted group by j.name, j.min, j.max, j.unit) lines
$$;

-- Each hold with the modules that it caught of this lot.
create function lot_hold_rows(wanted bigint) returns jsonb[] language sql stable as $$
    select array(
        select hold_brief(h) || jsonb_build_object(
            'module_count', (select count(*) from module where lot_id = wanted and id in (select hold_modules(h.id))),
            'placed', to_char(h.placed_at, E'YYYY-MM-DD HH24:MI\n') || h.placed_by,
            'released', coalesce(to_char(h.released_at, E'YYYY-MM-DD HH24:MI\n') || h.released_by, 'in force'))
        from hold h where id in (select lot_holds(wanted)) order by id)
$$;

-- What modules of a lot have been relabelled as.
create function lot_relabel_rows(l lot) returns jsonb[] language sql stable as $$
    select array(
        select jsonb_build_object('product', product, 'version', version, 'description', description, 'revision', revision,
                                  'module_count', count(*), 'first_serial', min(serial))
        from (select module_product(m, l) as product, module_version(m, l) as version, module_definition(m, l)->'description' as description,
                     nullif(module_trait(m, l, 'revision'), 'none') as revision, m.serials[1] as serial
              from batch b join module m on m.id = b.relabelled_id and m.batch_id = b.id where b.lot_id = l.id and not m.void) relabelled
        group by product, version, description, revision order by product, version, revision)
$$;

-- {id}
create function lot_report(args jsonb) returns jsonb language plpgsql stable as $$
declare
    l lot := (select lot from lot where id = (select code_target(args->>'id', 'lot')));
    filter jsonb := jsonb_build_object('lot', l.code);
    product jsonb := lot_definition(l);
    overall jsonb := report_yield(filter || '{"by": "lot"}')->'items'->0;
    counts jsonb := recall(filter);
begin
    -- In a lot that nobody has scanned, such as a received one, only the faulty modules have a result. That is no yield.
    if coalesce(overall->>'tested', '0') = '0' then
        overall := jsonb_build_object('scrapped', counts->'places'->'scrapped');
    end if;
    return lot_json(l) || document_stamp() || jsonb_build_object(
        'maker', product->'maker', 'description', product->'description',
        'first_serial', (select serials[1] from module where id = (select min(id) from module where lot_id = l.id and not void)),
        'last_serial', (select serials[1] from module where id = (select max(id) from module where lot_id = l.id and not void)),
        'held_count', counts->'held_count', 'places', array[(counts->'places') || jsonb_build_object(
            'fitted', (counts->'places'->'fitted')::bigint - (counts->'shipped_inside_count')::bigint,
            'shipped', (counts->'places'->'shipped')::bigint + (counts->'shipped_inside_count')::bigint)],
        'overall_yield', percent_text(overall->'yield_percent'), 'final_yield', percent_text(overall->'final_yield_percent'),
        'scrap', concat(coalesce(overall->>'scrapped', '0'), ' (' || percent_text(overall->'scrap_percent') || ')'),
        'yield', array(select item || jsonb_build_object('yield', case when item->'tested' <> '0' then percent_text(item->'yield_percent') end,
                                                         'final_yield', percent_text(item->'final_yield_percent'))
                       from jsonb_array_elements(report_yield(filter || '{"by": "step"}')->'items') item),
        'defects', array(select item || jsonb_build_object('share', percent_text(item->'percent'),
                                                           'cumulative', percent_text(item->'cumulative_percent'))
                         from jsonb_array_elements(report_defects(filter)->'items') item),
        'measurements', lot_measurements(l.id, product_definition(l.product)),
        'tests', array(select item || jsonb_build_object('state', replace(item->>'state', '_', ' '))
                       from jsonb_array_elements(lot_reliability_json(l)->'items') item),
        'runs', array(select item || jsonb_build_object('hours', concat(item->>'hours_done', ' of ' || (item->>'hours_required')),
                                                        'cycles', run_cycles(r) || ' of ' || (r.plan->'cycles'->>'count'))
                      from run r, run_json(r) item where lot_id = l.id order by id),
        'plots', lot_plots(l.id),
        'seals', array(select jsonb_build_object('sealed_at', sealed_at, 'last_event', last_event::text, 'digest', digest)
                       from seal order by last_event desc limit 1),
        'relabelled', lot_relabel_rows(l),
        'holds', lot_hold_rows(l.id),
        'components', lot_genealogy(l.id),
        'packing', array(
            select jsonb_build_object('pallet', pallet.code, 'box_count', count(distinct box.id), 'module_count', count(*),
                                      'first_box', min(box.code), 'last_box', max(box.code), 'shipment', s.code)
            from lot_carriers(l.id) c join container box on box.id = c.box_id left join container pallet on pallet.id = box.pallet_id
            left join shipment s on s.id = c.shipment_id
            group by pallet.id, s.id order by pallet.id, s.id),
        'shipments', lot_shipments(l.id));
end $$;
