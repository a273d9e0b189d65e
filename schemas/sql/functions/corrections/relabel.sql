-- Relabelling gives a module new serials. It stays the same module, in the same lot, so its history, components
-- and holds follow it. The server draws the serials between these two functions.

-- {code, product}. Locks the module, and gives {product, date, markings}: what its new serials start from.
create function relabel_begin(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
begin
    perform refuse(state_objection(m, 'scrapped', 'shipped', 'packed'));
    return (select jsonb_build_object('product', coalesce(args->>'product', module_product(m, l)), 'date', b.made_on, 'markings', b.markings)
            from lot l, batch b where l.id = m.lot_id and b.id = m.batch_id);
end $$;

-- {code, product, serials, batch: {markings, terms}, reason, station}
create function relabel_store(args jsonb) returns jsonb language plpgsql as $$
declare
    m module := module_lock(args->>'code');
    l lot := (select lot from lot where id = m.lot_id);
    d document := document_find('product', args->>'product');
    new_serials text[] := text_array(args->'serials');
    added bigint;
    job bigint;
    new_batch bigint;
begin
    added := event_append('relabelled',
        concat('Relabelled ', m.serials[1], ' as ', new_serials[1], ' of ' || nullif(d.id, module_product(m, l)), ': ', args->>'reason'),
        jsonb_build_object('former_serials', m.serials, 'serials', new_serials, 'former_product', module_product(m, l),
                           'product', d.id, 'product_version', d.version, 'reason', args->'reason'), m.id, args->>'station');
    perform event_link(added, 'lot', l.id);
    insert into batch (lot_id, event_id, count, made_on, made_until, markings, terms, relabelled_id, former_serials, product, product_version)
    select l.id, added, 1, made_on, made_until, args->'batch'->'markings', batch_terms(args->'batch'), m.id, m.serials, d.id, d.version
    from batch where id = m.batch_id returning id into new_batch;
    insert into code (target, code, kind) select m.id, unnest(new_serials), 'module';
    update module set serials = new_serials, batch_id = new_batch, product = nullif(d.id, l.product) where id = m.id;
    update component set child_codes = child_codes || new_serials where child_codes && m.serials[:1];
    job := print_on_module('relabelled', array[m.id], args->>'station');
    perform pg_advisory_xact_lock_shared(standing_gate());
    perform hold_catch_among(h, array[m.id], null) from hold h where standing and released_at is null order by id;
    return module_answer(m.id) || jsonb_build_object('event', added, 'former_serials', m.serials, 'print_job', job);
end $$;
