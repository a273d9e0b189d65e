-- What shipping asks of printing. The containers are locked.

-- The warnings for shipping these containers and the boxes on them. Refuses instead where the product asks for that.
create function print_check_current(containers bigint[]) returns text[] language plpgsql stable as $$
declare
    c container;
    warnings text[] := '{}';
    fault text;
begin
    for c in select * from container
             where id = any(containers || array(select id from container where pallet_id = any(containers)))
               and print_label_outdated(kind, id) order by id loop
        fault := format('The label of %s %s is out of date, because its contents have changed. Print a new label.', c.kind, c.code);
        if product_definition(c.product) #> '{packing,require_current_labels}' = 'true' then
            perform refuse(409, 'label_outdated', fault, jsonb_build_object('container', c.code));
        end if;
        warnings := warnings || fault;
    end loop;
    return warnings;
end $$;

-- Queues a shipment's labels if the station has a printer for them, and gives the job.
create function print_on_ship(s shipment, at_station text) returns bigint language sql as $$
    select print_at_station(st, 'shipping', jsonb_build_object('shipment', s.code, 'codes', s.containers))
    from station_named(at_station) st where station_printer(st, 'shipping') is not null
$$;

-- Refuses codes that can have no shipping label of this shipment.
create function print_check_packages(typed_shipment text, codes text[]) returns void language plpgsql stable as $$
declare
    wanted bigint := code_target(typed_shipment, 'shipment');
begin
    perform refuse(409, 'not_shipped', format('%s is not among the packages that are out with %s.', typed, typed_shipment))
    from unnest(codes) typed, code_target(typed, 'box', 'pallet') target join container c on c.id = target
    where c.shipment_id is distinct from wanted or c.pallet_id is not null;
end $$;
