-- For a pass at a station that prints then. Gives the member `print_job` of its answer.
create function scan_print(item jsonb) returns jsonb language plpgsql as $$
begin
    perform set_config('lotmark.actor', item->>'actor', true);
    return jsonb_build_object('print_job', print_on_module('passed', array[code_target(item->'scan'->>'code', 'module')], item->'scan'->>'station'));
end $$;

-- Scans that share a commit: {wait, scans: [{actor, key, request, scan, warnings}]}. Places count from 1. Unless
-- `wait` is set, a scan that needs a lock which is taken gets no row and is to be sent again by itself: so a shared
-- commit waits for no one. A repeat that overtakes its first answer collides with it, and is sent again too.
-- Every look-up is by key, whatever size the tables had when the plans were made.
create function scan_batch(args jsonb) returns table (place bigint, status integer, body text, repeated boolean)
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off as $$
declare
    items jsonb := args->'scans';
    wait boolean := args->'wait';
begin
    if wait then
        perform scans_lock(items);
    end if;
    return query
    with repeats as materialized (
        select i.place, answer_repeat(first, i.request) as answer
        from rows from (jsonb_to_recordset(items) as (key uuid, request uuid)) with ordinality i(key, request, place)
        join answer first on first.key = i.key),
    answered as materialized (
        select s.place, coalesce((s.outcome->'status')::integer, 201) as status, item,
               (s.outcome || jsonb_build_object('warnings', (item->'warnings') || coalesce(s.outcome->'warnings', '[]'))
                || case when item->'scan'->>'station' = any(array(select * from stations_printing_passes())) and s.outcome->>'result' = 'pass'
                        then scan_print(item) else '{}' end)::text as body
        from scans_apply(items, wait, array(select r.place from repeats r)) s, lateral (select items->(s.place::integer - 1)) found(item)),
    kept as (
        insert into answer (key, request, status, body)
        select (item->>'key')::uuid, (item->>'request')::uuid, a.status, a.body from answered a where item ? 'key')
    select a.place, a.status, a.body, false from answered a
    union all
    select r.place, (r.answer->'status')::integer, r.answer->>'body', r.answer ? 'repeated' from repeats r;
end $$;
