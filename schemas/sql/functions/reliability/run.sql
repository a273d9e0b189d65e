-- Reading reliability runs.

create function run_find(typed text) returns run language plpgsql stable as $$
declare
    r run := (select run from run where code = typed);
begin
    if r.id is null then
        perform refuse(404, 'unknown_run', format('There is no reliability run %s.', typed));
    end if;
    return r;
end $$;

create function run_pause(r run) returns tstzrange language sql immutable as $$
    select pause from unnest(r.pauses) pause where upper_inf(pause)
$$;

-- Its time in the chamber so far, without the interruptions.
create function run_hours(r run) returns numeric language sql stable as $$
    select case when r.started_at is null then 0 else spans_hours(tstzmultirange(tstzrange(r.started_at, run_last_moment(r))) - r.pauses) end
$$;

create function plan_hours(plan jsonb) returns numeric language sql immutable as $$
    select greatest((plan->'hours')::numeric, (plan->'minutes_per_direction')::numeric * jsonb_array_length(plan->'directions') / 60)
$$;

-- When a running test has its hours.
create function run_due_at(r run) returns timestamptz language sql stable as $$
    select now() + make_interval(secs => (plan_hours(r.plan) - run_hours(r)) * 3600)
    where r.started_at is not null and r.ended_at is null and run_pause(r) is null
$$;

create function run_state(r run) returns text language sql stable as $$
    select case when r.result is not null then r.result
                when r.started_at is null then 'drawn'
                when r.ended_at is not null then 'ended'
                when run_pause(r) is not null then 'interrupted'
                when run_due_at(r) < now() - interval '24 hours' then 'overdue'
                when run_due_at(r) <= now() then 'due'
                else 'running' end
$$;

-- The readings that count: those taken while the samples were exposed.
create function run_readings(r run) returns setof run_reading language sql stable as $$
    select * from run_reading where run_id = r.id and at <@ tstzrange(r.started_at, r.ended_at, '[]') and not at <@ r.pauses
$$;

-- Whether a sample has failed since the start: at the check after the test, or anywhere else.
create function run_has_failed_sample(r run) returns boolean language sql stable as $$
    select exists (select from run_sample s join module m on m.id = s.module_id
                   where s.run_id = r.id and (s.after->>'result' = 'fail' or (m.run_id = r.id and m.failed and r.started_at is not null)))
$$;

-- What keeps a run from passing, in sentences.
create function run_shortfalls(r run, cycles integer) returns text[] language sql stable as $$
    select array(
        select case when r.started_at is null then 'It has not started.' else 'It has not ended.' end where r.ended_at is null
        union all
        select run_length_shortfalls(r, cycles)
        union all
        select run_condition_shortfalls(r, name) from jsonb_object_keys(r.plan->'conditions') name
        union all
        -- A direction or a condition that is missing altogether has its own sentence.
        select format('It has no reading of %s in %s.', name, string_agg(wanted, ', ' order by place))
        from jsonb_object_keys(r.plan->'conditions') name,
             jsonb_array_elements_text(r.plan->'directions') with ordinality listed(wanted, place)
        where (select bool_or(direction = wanted) and bool_or(measured) and not bool_or(direction = wanted and measured)
               from run_readings(r), coalesce(judged @> jsonb_build_array(jsonb_build_object('name', name)), false) measured)
        group by name
        union all
        select format('%s outside the plan''s tolerance, first: %s.',
                      counted(count(*), 'reading') || case count(*) when 1 then ' is' else ' are' end,
                      (array_agg(judged_faults(judged) order by at))[1])
        from run_readings(r) where judged @> '[{"ok": false}]' having count(*) > 0
        union all
        select format('It lacks %s%s.', (r.plan->>'minutes_per_direction') || ' minutes in ', string_agg(wanted, ', '))
        from jsonb_array_elements_text(r.plan->'directions') wanted
        where not exists (select from run_readings(r) where direction = wanted
                          having count(*) > 0 and coalesce(sum(minutes) >= (r.plan->'minutes_per_direction')::numeric, true))
        having count(*) > 0
        union all
        select 'A sample has failed during the test.'
        where run_has_failed_sample(r) and not exists (select from run_sample where run_id = r.id and after->>'result' = 'fail')
        union all
        select counted(count(*), 'sample') || case when after->>'result' = 'fail' then ' failed the check after the test.'
                                                   else ' must still be checked after the test.' end
        from run_sample where run_id = r.id and after->>'result' is distinct from 'pass' group by after->>'result')
$$;

create function run_json(r run) returns jsonb language sql stable as $$
    select jsonb_build_object('id', r.code, 'lot', l.code, 'product', l.product, 'test', r.plan->'id',
        'name', coalesce(r.plan->'name', r.plan->'id'), 'state', run_state(r), 'chamber', r.chamber,
        'sample_count', (select count(*) from run_sample where run_id = r.id),
        'hours_required', trim_scale(round(plan_hours(r.plan), 2)), 'hours_done', trim_scale(trunc(run_hours(r), 2)),
        'hours_left', case when r.result is null and plan_hours(r.plan) is not null then
                          trim_scale(ceil(greatest(plan_hours(r.plan) - run_hours(r), 0) * 100) / 100) end,
        'drawn_at', r.drawn_at, 'started_at', r.started_at, 'due_at', run_due_at(r), 'ended_at', r.ended_at,
        'closed_at', r.closed_at, 'closed_by', r.closed_by, 'note', r.note, 'hold', (select code from hold where id = r.hold_id))
    from lot l where l.id = r.lot_id
$$;

create function run_answer(wanted bigint) returns jsonb language sql stable as $$
    select run_json(r) || jsonb_build_object('plan', r.plan,
        'shortfalls', case when r.result = 'cancelled' then '{}' else run_shortfalls(r, cycles) end,
        'samples', array(select jsonb_build_object('serial', m.serials[1], 'before', s.before, 'after', s.after)
                         from run_sample s join module m on m.id = s.module_id where s.run_id = r.id order by m.id),
        'interruptions', spans_json(array(select unnest(r.pauses))),
        'cycles_required', r.plan->'cycles'->'count', 'cycles_done', cycles,
        'load', array(select code from chamber_load(r.chamber) where r.ended_at is null),
        'reading_count', (select count(*) from run_reading where run_id = r.id))
    from run r, run_cycles(r) cycles where id = wanted
$$;

create function run_get(args jsonb) returns jsonb language sql stable as $$
    select run_answer(r.id) || history_json('run', r.id) || jsonb_build_object('readings', array(
        select jsonb_build_object('event', event_id, 'at', at, 'direction', direction, 'minutes', minutes, 'judged', judged)
        from (select * from run_reading where run_id = r.id order by at desc, event_id desc limit 1000) latest order by at, event_id))
    from run_find(args->>'id') r
$$;

-- {lot, state, open, limit, after}: newest first.
create function run_list(args jsonb) returns jsonb language sql stable as $$
    select page(jsonb_agg(run_json(r) order by id desc), (args->'limit')::integer, 'id')
    from run r where id = any(array(
        select id from run
        where (not args ? 'lot' or lot_id = (select code_target(args->>'lot', 'lot')))
          and (not args ? 'open' or (result is null) = (args->'open')::boolean)
          and (not args ? 'state' or run_state(run) = args->>'state')
          and (not args ? 'after' or id < (select id from run_find(args->>'after')))
        order by id desc limit (args->'limit')::integer + 1))
$$;

-- Each test of the product's plan, with the lot's latest verdict on it, or else its open run.
create function lot_tests(l lot) returns table (test jsonb, state text, run text) language sql stable as $$
    select test, case when r.id is null then 'not_run' else run_state(r) end, r.code
    from jsonb_array_elements(product_definition(l.product)->'reliability'->'tests') with ordinality listed(test, place)
    left join run r on r.id = (
        select id from run where lot_id = l.id and plan->'id' = test->'id' and result is distinct from 'cancelled'
        order by closed_at desc nulls last, id desc limit 1)
    order by place
$$;

create function lot_reliability_json(l lot) returns jsonb language sql stable as $$
    select jsonb_build_object('lot', l.code, 'product', l.product, 'passed', coalesce(bool_and(state = 'passed'), false),
        'required_to_ship', coalesce(product_definition(l.product)->'reliability'->'required_to_ship', 'false'),
        'items', coalesce(jsonb_agg(jsonb_build_object('test', test->'id', 'name', coalesce(test->'name', test->'id'),
                                                       'description', test->'description', 'state', state, 'run', run)), '[]'))
    from lot_tests(l)
$$;

create function lot_reliability(args jsonb) returns jsonb language sql stable as $$
    select lot_reliability_json(l) from lot l where id = (select code_target(args->>'id', 'lot'))
$$;

-- Why a lot may not ship before its product's plan has passed; null when it may.
create function lot_plan_objection(l lot) returns jsonb language sql stable as $$
    select problem(409, 'plan_not_passed',
        format('Lot %s of %s may not ship before it has passed: %s.', l.code, l.product, string_agg(test->>'id', ', ')),
        jsonb_build_object('lot', l.code, 'tests', jsonb_agg(test->'id')))
    from lot_tests(l) where product_definition(l.product)->'reliability'->'required_to_ship' = 'true' and state <> 'passed'
    having count(*) > 0
$$;
