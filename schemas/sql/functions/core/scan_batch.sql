-- Scans that share a commit: {wait, scans: [{actor, key, request, scan, warnings}]}. Gives {status, body}
-- for each. Unless `wait` is set, a scan whose module is locked gets null and is to be sent again by
-- itself: so a shared commit waits for no one and can be in no deadlock.
create function scan_batch(args jsonb) returns setof jsonb language plpgsql
set plan_cache_mode = force_generic_plan as $$
declare
    item jsonb;
    hit code;
    m module;
    first answer;
    outcome jsonb;
    outcome_status smallint;
begin
    for item in select jsonb_array_elements(args->'scans') loop
        hit := code_find(item->'scan'->>'code');
        if hit.kind = 'module' then
            if (args->'wait')::boolean then
                m := scan_lock(hit.target, item->'scan');
            else
                select * into m from module where id = hit.target for no key update skip locked;
            end if;
            if m.id is null then
                return next 'null';
                continue;
            end if;
        end if;

        -- After the lock, so that a repeat which overtakes the first answer finds it.
        if item ? 'key' then
            select * into first from answer where key = (item->>'key')::uuid;
            if found then
                return next answer_repeat(first, (item->>'request')::uuid);
                continue;
            end if;
        end if;

        if current_actor() <> item->>'actor' then
            perform set_config('lotmark.actor', item->>'actor', true);
        end if;
        outcome := case when hit.kind = 'module' then scan_apply(m, item->'scan', (args->'wait')::boolean)
                        else code_objection(item->'scan'->>'code', hit, 'module') end
                   || jsonb_build_object('warnings', item->'warnings');
        if outcome is null then
            return next 'null';
            continue;
        end if;
        outcome_status := coalesce((outcome->'status')::smallint, 201);
        if item ? 'key' then
            insert into answer (key, request, status, body)
            values ((item->>'key')::uuid, (item->>'request')::uuid, outcome_status, outcome::text);
        end if;
        return next jsonb_build_object('status', outcome_status, 'body', outcome::text);
    end loop;
end $$;
