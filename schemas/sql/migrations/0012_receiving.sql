-- What came from a supplier. `supplier_id` is the supplier's own number for it, and `supplier_key` is that number as a scan
-- reads it. Others may use the same number, so it is not in the table code.
alter table lot add supplier text, add supplier_id text, add supplier_key text collate "C";
alter table container add supplier text, add supplier_id text, add supplier_key text collate "C";
create index on lot (supplier_key) where supplier_key is not null;
create index on container (supplier_key) where supplier_key is not null;
