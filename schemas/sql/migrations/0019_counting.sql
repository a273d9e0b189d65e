-- Packing a set of items counts them once for each container, and says so in the setting lotmark.counting. The
-- triggers count every other move.
drop trigger count_contents on module;
drop trigger count_contents on container;
create trigger count_contents after update of box_id on module
    for each row when (current_setting('lotmark.counting', true) is distinct from 'on') execute function count_contents();
create trigger count_contents after update of pallet_id on container
    for each row when (current_setting('lotmark.counting', true) is distinct from 'on') execute function count_contents();
