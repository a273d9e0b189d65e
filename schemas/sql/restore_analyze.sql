-- An archive holds no statistics, and the first reports should not be planned without them.
do $$
declare
    name regclass;
begin
    for name in select oid from pg_class where relkind = 'r' and relnamespace = 'lotmark'::regnamespace loop
        execute format('analyze %s', name);
    end loop;
end $$;
