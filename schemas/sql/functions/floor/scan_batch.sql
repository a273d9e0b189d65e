-- Scans that share a commit: {wait, scans: [{actor, key, request, warnings if any, and a scan or a packing}]}. Places count from 1.
-- Unless `wait` is set, one that needs a lock which is taken gets no row and is to be sent again by itself: so a shared
-- commit waits for no one. A repeat that overtakes its first answer collides with it, and is sent again too.
create function scan_batch(args jsonb) returns table (place bigint, status integer, body text, repeated boolean)
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    wait boolean := args->'wait';
    scans scan[];
    packings packing[];
    repeats reply[];
    keys uuid[];
    requests uuid[];
    warned jsonb[];
    replies reply[];
begin
    if wait then
        perform scan_open_gates(listed->'scan') from jsonb_array_elements(args->'scans') listed;
    elsif not pg_try_advisory_xact_lock_shared(history_gate()) then
        return;
    end if;
    select array_agg(scan_new(i.place, actor, scan)) filter (where used is null and scan is not null),
           array_agg(packing_new(i.place, actor, packing)) filter (where used is null and packing is not null),
           array_agg(row(i.place, null, answer_repeat(first, request))::reply) filter (where used),
           array_agg(key), array_agg(request), array_agg(warnings)
    into scans, packings, repeats, keys, requests, warned
    from rows from (jsonb_to_recordset(args->'scans') as (actor text, key uuid, request uuid, warnings jsonb, scan jsonb, packing jsonb))
             with ordinality i(actor, key, request, warnings, scan, packing, place)
    left join lateral (select a as first, true as used from answer a where a.key = i.key offset 0) kept on true;

    if repeats is not null then
        return query select r.place::bigint, (outcome->'status')::integer, outcome->>'body', outcome ? 'repeated' from unnest(repeats) r;
    end if;
    if scans is not null then
        replies := scans_reply(scans, wait);
    end if;
    if packings is not null then
        replies := replies || packings_reply(packings, wait);
    end if;
    return query
    with answered as (
        select r.place, r.status,
               case when warned[r.place] is null then outcome
                    else outcome || jsonb_build_object('warnings', warned[r.place] || coalesce(outcome->'warnings', '[]')) end::text as body
        from unnest(replies) r),
    kept as (
        insert into answer (key, request, status, body)
        select keys[a.place], requests[a.place], a.status, a.body from answered a where keys[a.place] is not null)
    select a.place::bigint, a.status, a.body, false from answered a;
end $$;
