-- What waits for someone on the floor.

-- {limit}: the modules that have failed and can be repaired where they are, with the longest wait first.
create function repair_queue(args jsonb) returns jsonb language sql stable as $$
    with waiting as materialized (
        select m, (select e from events_in_force() e where e.module_id = m.id and e.data ? 'defect' order by e.id desc limit 1) as failure
        from module m where failed and not scrapped and not void and box_id is null and run_id is null and module_shipment(m) is null)
    select jsonb_build_object('count', (select count(*) from waiting), 'items', array(
        select module_json(m) || jsonb_build_object(
            'failed_at', (failure).happened_at, 'failed_step', (failure).data->'step', 'failed_station', (failure).station,
            'judged', coalesce((failure).data->'judged', '[]'),
            'repair_count', (select count(*) from events_in_force() where module_id = (m).id and kind = 'repaired'))
        from (select * from waiting order by (failure).happened_at, (m).id limit (args->'limit')::integer) first))
$$;

-- {name}: the boxes and pallets of a station whose label is still to be scanned, and the boxes, pallets and unpacked
-- modules whose label failed to print and has not been printed since.
create function station_labels(args jsonb) returns jsonb language sql stable as $$
    with own as (select station from (select distinct station from print_job where failed > 0 offset 0) named where station_is(station, args->>'name'))
    select jsonb_build_object(
        'unscanned', array(select jsonb_build_object('id', c.code, 'kind', c.kind)
                           from label_due d join container c on c.id = d.container_id where station_is(d.station, args->>'name') order by c.id),
        'failed', array(
            select distinct on (c.id) jsonb_build_object('id', c.code, 'kind', c.kind, 'job', job.id, 'note', l.note)
            from print_job job join print_label l on l.job_id = job.id join container c on c.id = l.target and c.kind = l.kind
            where job.station in (select * from own) and job.failed > 0 and l.state = 'failed' and c.closed and c.shipment_id is null
              and print_job_of(c) is null
            order by c.id, job.id desc) || array(
            select distinct on (m.id) jsonb_build_object('id', m.serials[1], 'kind', l.kind, 'job', job.id, 'note', l.note)
            from print_job job join print_label l on l.job_id = job.id join module m on m.id = l.target and l.kind = 'module'
            where job.station in (select * from own) and job.failed > 0 and l.state = 'failed'
              and m.box_id is null and m.host_id is null and not m.scrapped and not m.void
              and not exists (select from print_label later
                              where later.target = m.id and later.kind = 'module' and later.job_id >= job.id and print_label_stands(later))
            order by m.id, job.id desc))
$$;
