-- What print_enqueue is asked to print, in order. `printed`: it has a label that stands.
create function print_targets(args jsonb) returns table (kind text, target bigint, place bigint, printed boolean)
language sql stable as $$
    select kind, target, place,
           exists (select from print_label l where l.target = asked.target and l.kind = asked.kind and print_label_stands(l))
    from (select 'module' as kind, id as target, id as place from module m
          where lot_id = (args->'lot_id')::bigint and not args ? 'modules' and label_objection(m) is null
          union all
          select 'module', id::bigint, place from jsonb_array_elements(args->'modules') with ordinality listed(id, place)
          union all
          select case when args ? 'shipment' then 'shipping' else hit.kind end, hit.target, place
          from jsonb_array_elements_text(args->'codes') with ordinality listed(typed, place), code_find(typed) hit) asked
$$;

-- Refuses codes that have no label or that name one thing twice. Then locks the lots and containers, so that
-- two requests cannot both take themselves for the first print.
create function print_lock_targets(args jsonb) returns void language plpgsql as $$
declare
    hits code[] := array(select code_find(typed) from jsonb_array_elements_text(args->'codes') typed);
begin
    perform refuse(code_objection(typed, hits[place], 'module', 'box', 'pallet'))
    from jsonb_array_elements_text(args->'codes') with ordinality listed(typed, place);
    perform refuse(422, 'code_repeated', format('The codes name %s more than once.', min(code)))
    from unnest(hits) group by kind, target having count(*) > 1;
    perform refuse(label_objection(m)) from module m where id = any(array(select target from unnest(hits) where kind = 'module'));

    perform from lot where id = any(array(
        select lot_id from module where id = any(array(select target from unnest(hits) where kind = 'module')))
        || (args->'lot_id')::bigint)
    order by id for no key update;
    perform from container where id = any(array(select target from unnest(hits) where kind <> 'module'))
    order by kind desc, id for no key update;
end $$;

create function print_refuse_reprint(args jsonb) returns void language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    l print_label;
begin
    select label.* into l from print_targets(args) t
    join print_label label on label.target = t.target and label.kind = t.kind and print_label_stands(label)
    order by place limit 1;
    if found then
        perform refuse(409, 'reason_required',
            format('%s already has a label (%s, in job %s). Give a reason to print it again, or skip those that have one.',
                   print_label_code(l), l.state, l.job_id),
            jsonb_build_object('serial', print_label_code(l), 'job', l.job_id));
    end if;
end $$;

-- A first print of a lot stands in the lot's history alone. Any reprint stands in each module's too.
create function print_job_event(job print_job) returns void language plpgsql as $$
declare
    reprints integer[] := array(select position from print_label where job_id = job.id and reprint);
    added bigint := event_append(case reprints when '{}' then 'print' else 'reprint' end,
        format('Queued %s on %s as job %s', counted(job.total, 'label'), job.printer, job.id)
            || case when reprints = '{}' then '' else ', with ' || counted(cardinality(reprints), 'reprint') end
            || coalesce(': ' || job.reason, ''),
        jsonb_strip_nulls(jsonb_build_object('job', job.id, 'printer', job.printer, 'count', job.total,
                                             'reprints', cardinality(reprints), 'reason', job.reason)),
        station => job.station);
begin
    if job.lot_id is null then
        perform print_event_link(added, job.id, array(select generate_series(1, job.total)));
    elsif reprints = '{}' then
        perform event_link(added, 'lot', job.lot_id);
    else
        perform print_event_link(added, job.id, reprints);
    end if;
end $$;

-- {printer, template, customer, reason, station, skip_printed, copies, first_position}, and `codes`, or `lot_id`,
-- or the ids of `modules` with or without their lot. With `shipment`, the codes get shipping labels. Each copy is
-- a label of its own. The caller has locked the targets. Former labels are looked up by key, because their table
-- grows while it is read.
create function print_enqueue(args jsonb) returns print_job language plpgsql
set plan_cache_mode = force_custom_plan set enable_seqscan = off as $$
declare
    job print_job;
    skip boolean := coalesce((args->'skip_printed')::boolean, false);
begin
    insert into print_job (printer, lot_id, template, reason, actor, station, customer, copies, first_position)
    values (args->>'printer', (args->>'lot_id')::bigint, args->>'template', args->>'reason', current_actor(), args->>'station',
            args->>'customer', coalesce((args->>'copies')::integer, 1), coalesce((args->>'first_position')::integer, 1))
    returning * into job;
    insert into print_label (job_id, position, kind, target, reprint)
    select job.id, row_number() over (order by place), kind, target, printed
    from print_targets(args), generate_series(1, job.copies) where not (skip and printed);
    get diagnostics job.total = row_count;
    if job.total = 0 then
        perform refuse(409, 'nothing_to_print', 'Each of these already has a label, or has been scrapped or voided.');
    end if;
    update print_job set total = job.total, queued = job.total where id = job.id returning * into job;
    perform print_job_event(job);
    return job;
end $$;

-- The codes to draw before a job is taken. The modules of a batch differ in their sequence alone, so a large
-- lot is judged by an even sample, and by the first and the last of each batch.
create function print_job_sample(job print_job) returns text[] language plpgsql stable as $$
declare
    most constant integer := 1000;
    stride integer := job.copies * case when job.lot_id is null then 1 else ceil(job.total::numeric / job.copies / most) end;
begin
    return array(select (select print_label_code(l) from print_label l where job_id = job.id and position = place)
                 from generate_series(1, job.total, stride) place)
        || array(select serials[1]
                 from (select id from batch where lot_id = job.lot_id and stride > job.copies order by id limit most) b,
                      lateral (select min(id) as first, max(id) as last from module
                               where id >= b.id << 20 and id < (b.id + 1) << 20) ends
                 join module m on m.id in (ends.first, ends.last));
end $$;

-- The body of POST /print-jobs. Gives {id, printer: its definition, sample, options}. The caller draws the
-- sample, and then calls print_job_accept or rolls back.
create function print_job_open(args jsonb) returns jsonb language plpgsql as $$
declare
    most constant integer := 1000000;
    job print_job;
begin
    if jsonb_array_length(args->'codes') = 1 and (code_find(args->'codes'->>0)).kind = 'shipment' then
        args := (args - 'codes') || jsonb_build_object('shipment', args->'codes'->0);
    end if;
    if args ? 'lot' = args ?| '{codes,shipment}' then
        perform refuse(422, 'invalid_request', 'Give either a lot, or codes or a shipment.');
    elsif args ? 'lot' then
        args := args || jsonb_build_object('lot_id', code_target(args->>'lot', 'lot'));
    elsif args ? 'shipment' and not args ? 'codes' then
        args := args || jsonb_build_object('codes', shipment_packages(code_target(args->>'shipment', 'shipment')));
    end if;
    perform printer_lock(args->>'printer');
    perform print_lock_targets(args);
    if args ? 'shipment' then
        perform print_check_packages(args->>'shipment', text_array(args->'codes'));
    end if;
    if not (args ? 'reason' or coalesce((args->'skip_printed')::boolean, false)) then
        perform print_refuse_reprint(args);
    end if;
    if (args->'copies')::integer > 1 and (args->'copies')::integer * (select count(*) from print_targets(args)) > most then
        perform refuse(422, 'too_many_labels', format('With copies, a job can have at most %s labels.', most));
    end if;
    job := print_enqueue(args);
    return jsonb_build_object('id', job.id, 'printer', (printer_find(job.printer)).definition, 'sample', print_job_sample(job),
                              'options', print_job_options(job));
end $$;

-- {id, versions}
create function print_job_accept(args jsonb) returns jsonb language plpgsql as $$
declare
    job print_job;
    left_out bigint;
begin
    update print_job set versions = args->'versions' where id = (args->'id')::bigint returning * into job;
    select count(*) into left_out from module where lot_id = job.lot_id and scrapped;
    return print_job_json(job) || case when left_out = 0 then '{}' else jsonb_build_object('warnings',
        array[format('The job leaves out %s.', counted(left_out, 'scrapped module'))]) end;
end $$;

-- {name, draft}: queues a test label. Gives what print_job_open gives, with a null for the label's code.
create function print_test_open(args jsonb) returns jsonb language plpgsql as $$
declare
    job bigint;
begin
    perform printer_lock(args->>'name');
    insert into print_job (printer, actor, total, queued, draft) values (args->>'name', current_actor(), 1, 1, args->'draft') returning id into job;
    insert into print_label (job_id, position, kind) values (job, 1, 'test');
    return jsonb_build_object('id', job, 'printer', (printer_find(args->>'name')).definition, 'sample', '[null]'::jsonb,
                              'options', jsonb_build_object('draft', args->'draft'));
end $$;
