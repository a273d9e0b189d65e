-- Leaves the database of a failed restore empty, as it was.
rollback;
drop schema if exists lotmark, lotmark_fn, lotmark_restoring cascade;
