-- Scans that share a commit. An item is {actor, key, request, scan, warnings}.

-- The commonest scan, for a whole batch in one statement: a pass with nothing to judge or fit, of a module
-- in good standing, at the step that is due, under a new key. It refuses nothing. What it leaves goes to
-- scan_apply, which holds the rules; a test keeps the two alike.
create function scan_plain_passes(items jsonb, out places bigint[], out bodies text[]) language plpgsql as $$
begin
    with due as (
        select i.*, m.*
        from rows from (jsonb_to_recordset(items) as (actor text, key uuid, request uuid, scan jsonb, warnings jsonb))
                 with ordinality i(actor, key, request, scan, warnings, place),
             lateral (
                select m.id, m.serials[1] as serial, m.steps_passed, l.code as lot, l.product, l.route[m.steps_passed + 2] as next,
                       jsonb_strip_nulls(jsonb_build_object(
                           'step', i.scan->'step', 'result', 'pass', 'retest', nullif(m.steps_passed < m.steps_tried, false),
                           'finished', nullif(m.steps_passed + 1 = cardinality(l.route), false))) as outcome
                from code c join module m on m.id = c.target join lot l on l.id = m.lot_id
                where c.code = i.scan->>'code' and c.kind = 'module' and not module_is_stopped(m)
                  and l.route[m.steps_passed + 1] = i.scan->>'step' and i.scan->>'step' <> all(l.measured_steps)
                for no key update of m skip locked) m
        where i.scan - '{code,step,station,at}'::text[] <@ '{"result": "pass"}'
          and coalesce((i.scan->>'at')::timestamptz between now() - interval '1 day' and now() and i.scan->>'at' ~ 'T.*[-+Z]', true)
          and not exists (select from holds_watching_history())
          and coalesce(i.scan->>'station', '') <> all(array(select * from stations_printing_passes()))
          and not exists (select from answer where key = i.key)),
    -- Of two scans of one module, this takes one.
    passed as (
        update module m set steps_passed = due.steps_passed + 1, steps_tried = greatest(m.steps_tried, due.steps_passed + 1)
        from due where m.id = due.id returning due.*),
    added as (
        insert into event (module_id, happened_at, kind, actor, station, summary, data)
        select id, coalesce((scan->>'at')::timestamptz, clock_timestamp()), 'step', actor, scan->>'station',
               'Passed ' || (scan->>'step'), outcome
        from passed returning id, module_id),
    answered as (
        select p.place, p.key, p.request,
               (p.outcome || jsonb_build_object('event', a.id, 'serial', p.serial, 'product', p.product, 'lot', p.lot,
                                                'due', p.next, 'warnings', p.warnings))::text as body
        from passed p join added a on a.module_id = p.id),
    kept as (
        insert into answer (key, request, status, body) select key, request, 201, body from answered where key is not null)
    select coalesce(array_agg(place), '{}'), coalesce(array_agg(body), '{}') into places, bodies from answered;
end $$;

-- Any scan: {status, body, repeated}. Unless it is to wait, null when it needs a lock that is taken.
create function scan_answer(item jsonb, wait boolean) returns jsonb language plpgsql as $$
declare
    hit code := code_find(item->'scan'->>'code');
    m module;
    first answer;
    outcome jsonb;
    outcome_status smallint;
begin
    if hit.kind = 'module' then
        if wait then
            m := scan_lock(hit.target, item->'scan');
        else
            select * into m from module where id = hit.target for no key update skip locked;
        end if;
        if m.id is null then
            return null;
        end if;
    end if;

    -- After the lock, so that a repeat which overtakes the first answer finds it.
    select * into first from answer where key = (item->>'key')::uuid;
    if found then
        return answer_repeat(first, (item->>'request')::uuid);
    end if;

    perform set_config('lotmark.actor', item->>'actor', true);
    outcome := case when hit.kind = 'module' then scan_apply(m, item->'scan', wait)
                    else code_objection(item->'scan'->>'code', hit, 'module') end;
    if outcome is null then
        return null;
    end if;
    outcome := outcome || jsonb_build_object('warnings', (item->'warnings') || coalesce(outcome->'warnings', '[]'));
    if outcome->>'result' = 'pass' and item->'scan'->>'station' in (select * from stations_printing_passes()) then
        outcome := outcome || jsonb_build_object('print_job', print_on_module('passed', array[m.id], item->'scan'->>'station'));
    end if;
    outcome_status := coalesce((outcome->'status')::smallint, 201);
    if item ? 'key' then
        insert into answer (key, request, status, body)
        values ((item->>'key')::uuid, (item->>'request')::uuid, outcome_status, outcome::text);
    end if;
    return jsonb_build_object('status', outcome_status, 'body', outcome::text);
end $$;

-- {wait, scans: [item]}. Places count from 1. Unless `wait` is set, a scan that needs a lock which is taken
-- gets no status and is to be sent again by itself: so a shared commit waits for no one.
-- Every look-up is by key, whatever size the tables had when the plans were made.
create function scan_batch(args jsonb) returns table (place bigint, status integer, body text, repeated boolean)
language plpgsql set plan_cache_mode = force_generic_plan set enable_hashjoin = off set enable_mergejoin = off as $$
declare
    plain record;
begin
    if (args->'wait')::boolean then
        perform pg_advisory_xact_lock_shared(history_gate());
    elsif not pg_try_advisory_xact_lock_shared(history_gate()) then
        return;
    end if;
    plain := scan_plain_passes(args->'scans');
    return query select p, 201, b, false from unnest(plain.places, plain.bodies) passes(p, b);
    if cardinality(plain.places) < jsonb_array_length(args->'scans') then
        return query
        select p, a.status, a.body, a.repeated
        from (select * from jsonb_array_elements(args->'scans') with ordinality items(item, p)
              where p <> all(plain.places) offset 0) rest,
             jsonb_to_record(scan_answer(item, (args->'wait')::boolean)) a(status integer, body text, repeated boolean);
    end if;
end $$;
