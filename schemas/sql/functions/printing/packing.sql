-- What packing asks of printing. The container is locked.

-- The job of its current label, if it has one.
create function print_job_of(c container) returns bigint language plpgsql stable as $$
begin
    return (select max(job_id) from print_label l where target = c.id and kind = c.kind and print_label_stands(l));
end $$;

create function containers_labelled(of_kind text, containers bigint[]) returns setof bigint language plpgsql stable as $$
begin
    return query select target from print_label l where target = any(containers) and kind = of_kind and print_label_stands(l);
end $$;

-- Queues a closed container's label on the printer of the station that closed it, or else that opened it.
create function print_on_close(c container, at_station text) returns void language plpgsql as $$
declare
    s station := station_named(at_station);
begin
    if station_printer(s, c.kind) is not null and print_job_of(c) is null then
        perform print_at_station(s, c.kind, jsonb_build_object('codes', array[c.code]));
    end if;
end $$;

create function print_on_change(c container, at_station text) returns void language plpgsql as $$
begin
    if print_outdate(c.kind, array[c.id], 'The contents have changed.') > 0 then
        perform event_link(
            event_append('label_outdated', format('The label of %s %s is out of date: its contents have changed', c.kind, c.code),
                         jsonb_build_object('container', c.code, 'container_kind', c.kind), station => at_station),
            c.kind, c.id);
    end if;
end $$;
