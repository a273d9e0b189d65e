-- A hold changes all modules of a page at once. With room there for a second version of each, it writes to no index,
-- and is three times as fast. Pages that are already filled stay as they are.
alter table module set (fillfactor = 45);

-- The worker writes the blocks again.
delete from scan_block;
alter table scan_block add grade text;
