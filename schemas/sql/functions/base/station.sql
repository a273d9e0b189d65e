-- The station that is set up under this name, in any spelling.
create function station_named(spelling text) returns station language plpgsql stable as $$
begin
    return coalesce((select s from station s where name = spelling),
                    (select s from station s where spelling_key(name) = spelling_key(spelling) order by name limit 1));
end $$;

-- Whether two spellings mean one station, or both are null. Stations that are set up beside each other, as 1-11 and 11-1, stay apart.
create function station_is(one text, other text) returns boolean language sql stable as $$
    select case when one is not distinct from other then true
                when spelling_key(one) = spelling_key(other) then (station_named(one)).name is not distinct from (station_named(other)).name
                else false end
$$;
