-- How far a reader of the events may go. Ids are drawn before the commit, so a gap among them is either a
-- transaction that rolled back or one that has yet to commit, and a reader must not pass the second.

-- A transaction holds this lock from before it draws an id until its commit can be seen.
create function feed_writers() returns text[] language sql volatile as $$
    select array(
        select virtualtransaction from pg_locks
        where relation = 'event'::regclass and mode = 'RowExclusiveLock'
          and database = (select oid from pg_database where datname = current_database()))
$$;

-- The id up to which no event can still appear, looking at most `size` events past `after`.
create function feed_horizon(after bigint, size integer) returns bigint language plpgsql volatile as $$
declare
    newest bigint;
    before_gap bigint;
    writers text[];
begin
    select coalesce(max(id), after), coalesce(max(id) filter (where id = after + place), after)
    into newest, before_gap
    from (select id, row_number() over (order by id) as place from event where id > after order by id limit size) next;
    if newest = before_gap then
        return newest;
    end if;
    -- Whoever drew an id in a gap did so before now. Once those now writing have ended, the gaps are final.
    writers := feed_writers();
    for waits in 1..20 loop
        if not writers && feed_writers() then
            return newest;
        end if;
        perform pg_sleep(0.005);
    end loop;
    return before_gap;
end $$;
