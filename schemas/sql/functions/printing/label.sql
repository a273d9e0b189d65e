-- Whether a true label exists, may exist or is on its way, so that one more would be a reprint.
create function print_label_stands(l print_label) returns boolean language sql immutable as $$
    select l.state not in ('failed', 'cancelled') and not l.outdated
$$;

create function print_label_code(l print_label) returns text language sql stable as $$
    select case when l.kind = 'module' then (select serials[1] from module where id = l.target)
                else (select code from container where id = l.target) end
$$;

create function print_label_json(l print_label) returns jsonb language plpgsql stable set enable_seqscan = off as $$
begin
    return (select jsonb_build_object('id', l.job_id || '.' || l.position, 'job', l.job_id, 'position', l.position,
        'code', print_label_code(l), 'kind', l.kind, 'state', l.state, 'printer', printer, 'sent_at', l.sent_at,
        'template', l.template, 'template_version', l.template_version, 'reprint', l.reprint, 'reason', reason,
        'outdated', l.outdated, 'note', l.note)
    from print_job where id = l.job_id);
end $$;

-- {job, printer, state, limit, after}: in the order of printing.
create function print_label_list(args jsonb) returns jsonb language plpgsql stable
set plan_cache_mode = force_custom_plan as $$
declare
    job bigint := args->'job';
    wanted text := args->>'state';
    size integer := args->'limit';
    after text[] := string_to_array(coalesce(args->>'after', '0.0'), '.');
begin
    if job is not null then
        perform print_job_find(job);
    end if;
    return (
        select page(jsonb_agg(print_label_json(l) order by job_id, position), size, 'id')
        from (select * from print_label
              where (job is null or job_id = job) and (wanted is null or state = wanted)
                and (not args ? 'printer' or job_id in (select id from print_job where printer = args->>'printer'))
                and (job_id, position) > (after[1]::bigint, after[2]::integer)
              order by job_id, position limit size + 1) l);
end $$;

-- What the labels of some things say is no longer true. One that is still queued is cancelled, and one that is
-- out is marked. Gives the number that are out.
create function print_outdate(of_kind text, targets bigint[], why text) returns bigint language plpgsql as $$
declare
    printed bigint;
begin
    perform from print_job where id = any(array(
        select job_id from print_label l where target = any(targets) and kind = of_kind and print_label_stands(l)))
    order by id for no key update;
    if not found then
        return 0;
    end if;
    with marked as (
        update print_label l set outdated = true, state = case state when 'queued' then 'cancelled' else state end, note = why
        where target = any(targets) and kind = of_kind and print_label_stands(l) returning state)
    select count(*) into printed from marked where state <> 'cancelled';
    return printed;
end $$;

-- Whether a label that is no longer true may be on a thing, and no true one has come out since.
create function print_label_outdated(of_kind text, of_target bigint) returns boolean language plpgsql stable as $$
begin
    return (
        select coalesce(bool_or(outdated) and not bool_or(not outdated and not in_flight and state <> 'unknown'), false)
        from print_label where target = of_target and kind = of_kind and state in ('sent', 'confirmed', 'verified', 'unknown'));
end $$;

-- The members that printing adds to a trace.
create function trace_labels(of_kind text, of_target bigint) returns jsonb language plpgsql stable as $$
begin
    if of_kind = 'shipment' then
        return jsonb_build_object('labels', array(
            select print_label_json(l) from shipment s join container c on c.code = any(s.containers) and c.shipment_id = s.id
            join print_label l on l.target = c.id and l.kind = 'shipping' and not l.outdated
            where s.id = of_target order by job_id, position));
    elsif of_kind not in ('module', 'box', 'pallet') then
        return '{}';
    end if;
    return (select jsonb_build_object('labels', coalesce(jsonb_agg(print_label_json(l) order by job_id), '[]'),
                                      'label_outdated', print_label_outdated(of_kind, of_target))
            from print_label l where target = of_target and kind = of_kind);
end $$;

-- Puts an event in the history of what some labels of a job are for.
create function print_event_link(event_id bigint, job bigint, positions integer[]) returns void
language plpgsql set plan_cache_mode = force_custom_plan as $$
begin
    perform case kind when 'module' then event_link_modules(event_id, array_agg(target))
                      when 'shipping' then event_link(event_id, 'shipment', variadic array(
                          select shipment_id from container where id = any(array_agg(target))))
                      else event_link(event_id, kind, variadic array_agg(target)) end
    from print_label where job_id = job and position in (select unnest(positions)) group by kind;
end $$;

-- {id, outcome, positions, reason}: a person's word on unknown labels; without positions, on all of the job's.
create function print_job_resolve(args jsonb) returns jsonb language plpgsql as $$
declare
    job print_job := print_job_lock((args->'id')::bigint);
    outcome text := args->>'outcome';
    chosen integer[] := case when args ? 'positions' then text_array(args->'positions')::integer[]
                             else array(select position from print_label where job_id = job.id and state = 'unknown') end;
    verdict text := case outcome when 'printed' then 'found printed' when 'print_again' then 'to be printed again'
                                 else 'given up' end || coalesce(': ' || (args->>'reason'), '');
begin
    if chosen = '{}' then
        perform refuse(409, 'label_not_unknown', format('Job %s has no unknown label.', job.id));
    end if;
    perform refuse(409, 'label_not_unknown', format('Label %s of job %s is %s, not unknown.', place, job.id, coalesce(l.state, 'absent')))
    from unnest(chosen) place left join print_label l on l.job_id = job.id and l.position = place
    where l.state is distinct from 'unknown';

    if outcome = 'print_again' then
        perform printer_lock(job.printer);
        update print_job set next_position = least(next_position, (select min(place) from unnest(chosen) place)),
                             cancelled_at = null
        where id = job.id;
    end if;
    update print_label set
        state = case when outcome = 'printed' then 'confirmed'
                     when outcome = 'print_again' and not outdated then 'queued' else 'cancelled' end,
        note = format('Was unknown; by %s, %s', current_actor(), verdict)
    where job_id = job.id and position = any(chosen);
    perform print_event_link(
        event_append('label_resolved', format('%s of job %s %s', counted(cardinality(chosen), 'unknown label'), job.id, verdict),
            jsonb_strip_nulls(jsonb_build_object('job', job.id, 'outcome', outcome, 'count', cardinality(chosen),
                                                 'reason', args->'reason'))),
        job.id, chosen);
    return print_job_get(args);
end $$;
