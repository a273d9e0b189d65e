-- Readies a database for pg_restore. The schema lotmark_restoring stands until the restore is whole: it keeps
-- servers from starting on half a restore, and tells the next restore that what it finds may be dropped.
-- The lock is that of prepare.sql, held to the end of the session.
select pg_advisory_lock(hashtext('lotmark schema'));
do $$
begin
    if to_regnamespace('lotmark_restoring') is not null then
        drop schema if exists lotmark, lotmark_fn, lotmark_restoring cascade;
    elsif to_regnamespace('lotmark') is not null then
        raise exception using errcode = 'LM000', detail = jsonb_build_object('status', 409, 'code', 'not_empty',
            'detail', 'There are already records here. Restore into a new data folder or an empty database.');
    end if;
    create schema lotmark_restoring;
end $$;
