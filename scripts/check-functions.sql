-- Gives a row for each error in the body of a function. The server loads them unchecked, in any order.
create extension plpgsql_check schema public;
set search_path = lotmark_fn, lotmark, public;
set check_function_bodies = on;

create function pg_temp.sql_error(function oid) returns text language plpgsql as $$
begin
    perform fmgr_sql_validator(function);
    return null;
exception when others then
    return sqlerrm;
end $$;

with ours as (
    select p.oid, lanname, p.prorettype from pg_proc p join pg_language l on l.oid = p.prolang
    where pronamespace in ('lotmark'::regnamespace, 'lotmark_fn'::regnamespace))
select format('%s: %s', oid::regprocedure, message)
from (select oid from ours where lanname = 'sql' offset 0) f, pg_temp.sql_error(oid) message
where message is not null
union all
select format('%s, line %s: %s', oid::regprocedure, lineno, message)
from (select oid from ours where lanname = 'plpgsql' and prorettype <> 'trigger'::regtype offset 0) f,
     plpgsql_check_function_tb(oid, fatal_errors => false)
where level = 'error'
union all
-- A trigger that serves several tables has a branch for each, so a line must fit only one of them.
select format('%s, line %s: %s', tgfoid::regprocedure, lineno, min(message))
from (select * from pg_trigger where tgfoid in (select oid from ours) offset 0) t,
     plpgsql_check_function_tb(tgfoid, tgrelid, fatal_errors => false, oldtable => tgoldtable, newtable => tgnewtable)
where level = 'error'
group by tgfoid, lineno having count(distinct t.oid) = (select count(*) from pg_trigger other where other.tgfoid = t.tgfoid);
