-- Scans that share a commit: {wait, scans: [{actor, key, request, warnings, and a scan or a packing}]}. Places count from 1.
-- Unless `wait` is set, one that needs a lock which is taken gets no row and is to be sent again by itself: so a shared
-- commit waits for no one. A repeat that overtakes its first answer collides with it, and is sent again too.
create function scan_batch(args jsonb) returns table (place bigint, status integer, body text, repeated boolean)
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off as $$
declare
    items jsonb := args->'scans';
    wait boolean := args->'wait';
    scans scan[];
    packings packing[];
    repeats reply[];
    r reply;
    item jsonb;
    answers answer[];
begin
    if wait then
        perform scan_open_gates(listed->'scan') from jsonb_array_elements(items) listed;
    elsif not pg_try_advisory_xact_lock_shared(history_gate()) then
        return;
    end if;
    select array_agg(scan_new(i.place, actor, scan)) filter (where used is null and scan is not null),
           array_agg(packing_new(i.place, actor, packing)) filter (where used is null and packing is not null),
           array_agg(row(i.place, null, answer_repeat(first, request))::reply) filter (where used)
    into scans, packings, repeats
    from rows from (jsonb_to_recordset(items) as (actor text, key uuid, request uuid, scan jsonb, packing jsonb))
             with ordinality i(actor, key, request, scan, packing, place)
    left join lateral (select a as first, true as used from answer a where a.key = i.key offset 0) kept on true;

    foreach r in array coalesce(repeats, '{}') loop
        place := r.place;
        status := r.outcome->'status';
        body := r.outcome->>'body';
        repeated := r.outcome ? 'repeated';
        return next;
    end loop;
    repeated := false;
    foreach r in array case when scans is null then '{}' else scans_reply(scans, wait) end
                    || case when packings is null then '{}' else packings_reply(packings, wait) end loop
        item := items->(r.place - 1);
        place := r.place;
        status := r.status;
        body := case when item->'warnings' = '[]' then r.outcome
                     else r.outcome || jsonb_build_object('warnings', (item->'warnings') || coalesce(r.outcome->'warnings', '[]')) end;
        return next;
        if item ? 'key' then
            answers := answers || row(item->>'key', item->>'request', now(), status, body)::answer;
        end if;
    end loop;
    if answers is not null then
        insert into answer select * from unnest(answers);
    end if;
end $$;
