-- The entries of a reliability run. Each takes `at`, so that a run can be entered afterwards.

-- A clock that is a little ahead must not add exposure.
create function run_time(given text) returns timestamptz language plpgsql stable as $$
begin
    perform refuse(time_objection(given::timestamptz));
    return least(given::timestamptz, now());
end $$;

create function run_require_order(at timestamptz, earliest timestamptz, what text) returns void language plpgsql stable as $$
begin
    if at < earliest then
        perform refuse(422, 'time_out_of_order', format('%s lies before %s (%s). Give each entry its true time.', at, what, earliest));
    end if;
end $$;

-- Locks a run that is in one of `states`, which `action` needs. "running" includes due and overdue.
create function run_lock(args jsonb, action text, variadic states text[]) returns run language plpgsql as $$
declare
    r run := run_find(args->>'id');
    state text;
begin
    perform chamber_lock(r.chamber);
    select * into r from run where id = r.id for no key update;
    state := run_state(r);
    if (case when state in ('due', 'overdue') then 'running' else state end) <> all(states) then
        perform refuse(409, 'wrong_run_state', format('Run %s cannot %s: %s.', r.code, action, case state
            when 'drawn' then 'it has not started' when 'cancelled' then 'it was cancelled'
            when 'ended' then 'it has ended' when 'passed' then 'it has passed' when 'failed' then 'it has failed'
            when 'interrupted' then 'it is interrupted' else 'it is running' end), jsonb_build_object('state', state));
    end if;
    return r;
end $$;

create function run_modules(r run) returns bigint[] language sql stable as $$
    select array(select module_id from run_sample where run_id = r.id order by module_id)
$$;

-- Appends an event to the run's history, and to that of `modules` and their lot.
create function run_event(r run, kind text, summary text, data jsonb, at timestamptz, modules bigint[] default '{}')
returns bigint language plpgsql as $$
declare
    added bigint := event_append(kind, format('Run %s (%s): %s', r.code, r.plan->>'id', summary),
                                 jsonb_strip_nulls(jsonb_build_object('run', r.code, 'test', r.plan->'id') || data), at => at);
begin
    perform event_link(added, 'run', r.id);
    perform event_link_modules(added, modules);
    return added;
end $$;

create function plan_test(product text, wanted text) returns jsonb language plpgsql stable as $$
declare
    reliability jsonb := product_definition(product)->'reliability';
    plan jsonb := (select test from jsonb_array_elements(reliability->'tests') test where test->>'id' = wanted);
begin
    if plan is null then
        perform refuse(422, 'unknown_test', format('The plan of %s has no test "%s". It has: %s.', product, wanted,
            coalesce((select string_agg(test->>'id', ', ') from jsonb_array_elements(reliability->'tests') test), 'none')));
    end if;
    return jsonb_strip_nulls(jsonb_build_object('criteria', reliability->'criteria')) || plan;
end $$;

-- Locks the samples that are named, or picks some at random: the furthest along the route, untested ones first.
create function samples_lock(l lot, args jsonb, wanted integer, finished boolean) returns bigint[] language plpgsql as $$
declare
    modules bigint[] := array(select distinct code_target(typed, 'module') from jsonb_array_elements_text(args->'samples') typed);
begin
    if args ?& '{samples,count}' or (modules = '{}' and wanted is null) then
        perform refuse(422, 'invalid_request', 'Give either the samples'' serials, or a count to draw at random.');
    elsif modules = '{}' then
        modules := array(
            select id from module m where lot_id = l.id and module_place(m, null) = 'on_line' and not failed
              and not (finished and module_due_place(m, l) is not null)
            order by sample, steps_passed desc, random() limit wanted for no key update);
        if cardinality(modules) < wanted then
            perform refuse(409, 'too_few_samples',
                format('Lot %s has %s free to test, and %s are needed.', l.code,
                       counted(cardinality(modules), case when finished then 'finished module' else 'module' end), wanted));
        end if;
    end if;
    perform from module where id = any(modules) order by id for no key update;
    perform refuse(case when m.lot_id <> l.id then problem(409, 'wrong_lot', format('%s is not of lot %s.', m.serials[1], l.code))
                        else coalesce(state_objection(m, 'scrapped', 'shipped', 'in_test', 'failed', 'packed', 'fitted'),
                                      case when finished then route_objection(m, l) end) end)
    from module m where id = any(modules);
    return modules;
end $$;

create function run_require_samples(r run) returns void language plpgsql stable as $$
declare
    needed integer := coalesce((r.plan->'samples')::integer, 1);
begin
    if cardinality(run_modules(r)) < needed then
        perform refuse(409, 'too_few_samples',
            format('The test %s needs %s, and has %s.', r.plan->>'id', counted(needed, 'sample'), cardinality(run_modules(r))));
    end if;
end $$;

-- {lot, test, samples or count, at}
create function run_draw(args jsonb) returns jsonb language plpgsql as $$
declare
    l lot := (select lot from lot where id = (select code_target(args->>'lot', 'lot')));
    test jsonb := plan_test(l.product, args->>'test');
    modules bigint[] := samples_lock(l, args, coalesce(args->'count', test->'samples')::integer, test @> '{"finished_samples": true}');
    r run;
begin
    insert into run (code, lot_id, plan, drawn_at) values (code_mint('RT', 'run_number'), l.id, test, run_time(args->>'at'))
    returning * into r;
    insert into run_sample (run_id, module_id) select r.id, unnest(modules);
    perform run_require_samples(r);
    update module set run_id = r.id where id = any(modules);
    perform run_event(r, 'run_drawn', 'drew ' || counted(cardinality(modules), 'sample'),
                      jsonb_build_object('lot', l.code, 'count', cardinality(modules), 'plan', test), r.drawn_at, modules);
    return run_answer(r.id);
end $$;

-- The samples that a check is about: the one named, or else all that may still be checked.
create function run_check_modules(r run, typed text) returns bigint[] language plpgsql as $$
declare
    named bigint := case when typed is not null then code_target(typed, 'module') end;
    modules bigint[] := array(select module_id from run_sample
                              where run_id = r.id and after is null and module_id = coalesce(named, module_id));
begin
    if named <> all(run_modules(r)) then
        perform refuse(409, 'not_a_sample', format('%s is not a sample of run %s.', typed, r.code));
    elsif modules = '{}' then
        perform refuse(409, 'already_checked', format('Run %s has no sample left to check%s.', r.code, ' by the serial ' || typed));
    end if;
    perform from module where id = any(modules) order by id for no key update;
    return modules;
end $$;

-- {id, code, result, defect, measurements, at}. A sample that fails before the test leaves the run.
create function run_check(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'take a check, which comes before its start or after its end', 'drawn', 'ended');
    at timestamptz := run_time(args->>'at');
    phase text := case when r.started_at is null then 'before' else 'after' end;
    modules bigint[] := run_check_modules(r, args->>'code');
    outcome jsonb := inspection_outcome(args, (select product from lot where id = r.lot_id), null);
begin
    perform refuse(outcome) where outcome ? 'status';
    if args ? 'measurements' and not args ? 'code' then
        perform refuse(422, 'invalid_request', 'Measurements belong to one sample. Give its code.');
    end if;
    perform run_require_order(at, r.ended_at, 'the end of the test');
    update run_sample set before = case phase when 'before' then outcome || jsonb_build_object('at', at) else before end,
                          after = case phase when 'after' then outcome || jsonb_build_object('at', at) end
    where run_id = r.id and module_id = any(modules);
    perform run_event(r, 'run_checked',
        format('%s %sed the check %s%s', coalesce(args->>'code', counted(cardinality(modules), 'sample')), outcome->>'result',
               phase, outcome_cause(outcome)), outcome || jsonb_build_object('phase', phase), at, modules);
    if outcome->>'result' = 'fail' then
        perform module_mark_failed(id, jsonb_build_object('defect', outcome->'defect', 'note', phase || ' run ' || r.code, 'run', r.code, 'at', at))
        from unnest(modules) id;
    end if;
    if outcome->>'result' = 'fail' and phase = 'before' then
        delete from run_sample where run_id = r.id and module_id = any(modules);
        update module set run_id = null where id = any(modules);
        perform run_event(r, 'sample_withdrawn', 'withdrew ' || counted(cardinality(modules), 'sample'), '{}', at, modules);
    end if;
    return run_answer(r.id);
end $$;

-- {id, chamber, at}
create function run_start(args jsonb) returns jsonb language plpgsql as $$
declare
    r run;
    at timestamptz := run_time(args->>'at');
    modules bigint[];
begin
    perform chamber_lock(args->>'chamber');
    r := run_lock(args, 'start', 'drawn');
    modules := run_modules(r);
    perform run_require_samples(r);
    perform refuse(409, 'needs_repair', format('The sample %s has failed. Give it a failing check, which takes it out of the run.', serials[1]))
    from module where id = any(modules) and failed;
    perform refuse(409, 'samples_unchecked', format('Check the samples before the test starts. Unchecked: %s.', string_agg(m.serials[1], ', ')))
    from run_sample s join module m on m.id = s.module_id where s.run_id = r.id and s.before is null having count(*) > 0;
    perform run_require_order(at, max(b.made_on), 'the day on which a sample was made')
    from module m join batch b on b.id = m.batch_id where m.id = any(modules);
    perform run_require_order(at, max((before->>'at')::timestamptz), 'the check of a sample') from run_sample where run_id = r.id;
    perform run_require_order(at, max(other.ended_at), 'the end of a sample''s last test')
    from run other join run_sample s on s.run_id = other.id
    where other.lot_id = r.lot_id and other.result <> 'cancelled' and s.module_id = any(modules);
    update run set started_at = at, chamber = args->>'chamber' where id = r.id returning * into r;
    perform chamber_require_agreement(r, run_planned_span(r, at, 0));
    update module set sample = true where id = any(modules);
    perform run_event(r, 'run_started', 'started in ' || (args->>'chamber'), jsonb_build_object('chamber', args->'chamber'), at, modules);
    return run_answer(r.id);
end $$;

-- Whether its cycles are read from the chamber's counter.
create function plan_has_counter(plan jsonb) returns boolean language sql immutable as $$
    select coalesce(not plan->'cycles' ? 'phases', false)
$$;

create function reading_objection(plan jsonb, args jsonb) returns jsonb language sql stable as $$
    select case
        when coalesce(args->'values', '{}') = '{}' and not args ?| '{direction,cycles}' then
            problem(422, 'invalid_request', 'A reading needs values or a direction.')
        when args ? 'cycles' and not plan_has_counter(plan) then
            problem(422, 'invalid_request', format('The test %s %s.', plan->>'id',
                case when plan ? 'cycles' then 'has its cycles counted from the readings' else 'has no cycles' end))
        when args ? 'direction' and not coalesce(plan->'directions' ? (args->>'direction'), false) then
            problem(422, 'unknown_direction', format('The test %s has no direction "%s". It has: %s.', plan->>'id', args->>'direction',
                coalesce(nullif(array_to_string(text_array(plan->'directions'), ', '), ''), 'none')))
        when args ? 'direction' and plan ? 'minutes_per_direction' and not args ? 'minutes' then
            problem(422, 'invalid_request', format('Give the minutes: the test needs %s in each direction.', plan->'minutes_per_direction'))
        else measurements_objection(args->'values', plan->'conditions', 'The test ' || (plan->>'id')) end
$$;

-- {id, values, direction, minutes, cycles, at}
create function run_read(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'take a reading', 'running', 'interrupted', 'ended');
    at timestamptz := run_time(args->>'at');
    judged jsonb;
    added bigint;
begin
    args := args || jsonb_strip_nulls(jsonb_build_object('values', measurements_read(args->'values', r.plan->'conditions')));
    perform refuse(reading_objection(r.plan, args));
    perform run_require_order(at, r.started_at, 'the start of the test');
    perform run_require_order(r.ended_at, at, 'this reading, so the test had ended by then');
    judged := measurements_judge(args->'values', r.plan->'conditions');
    added := run_event(r, 'run_reading',
        concat_ws(', ', (select string_agg(key || ' ' || value, ', ') from jsonb_each_text(args->'values')),
                  'direction ' || (args->>'direction'), (args->>'minutes') || ' min', counted((args->'cycles')::bigint, 'cycle'))
            || coalesce(' (' || judged_faults(judged) || ')', ''),
        jsonb_build_object('values', args->'values', 'direction', args->'direction', 'minutes', args->'minutes',
                           'cycles', args->'cycles', 'judged', judged), at);
    insert into run_reading values (r.id, added, at, args->>'direction', (args->'minutes')::numeric, judged);
    return run_answer(r.id) || jsonb_build_object('judged', judged, 'event', added);
end $$;

-- {id, reason, at, until}. With `until` it is over already, and can be entered also after the run's end.
create function run_interrupt(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'be interrupted',
                      variadic case when args ? 'until' then '{running,interrupted,ended}' else '{running}' end::text[]);
    at timestamptz := run_time(args->>'at');
    until timestamptz := case when args ? 'until' then run_time(args->>'until') end;
begin
    perform run_require_order(at, r.started_at, 'the start of the test');
    perform run_require_order(until, at, 'the start of the interruption');
    -- One that goes on would swallow the other, and resuming would then count that as exposure.
    if until is null then
        perform run_require_order(at, upper(r.pauses), 'the end of an interruption on record, so it needs its own end too');
    elsif until > lower(run_pause(r)) then
        perform refuse(409, 'wrong_run_state', format('Run %s has been interrupted since %s. Resume it first.', r.code,
                                                      lower(run_pause(r))), jsonb_build_object('state', run_state(r)));
    end if;
    update run set pauses = pauses + tstzmultirange(tstzrange(at, until, '()')) where id = r.id;
    perform run_event(r, 'run_interrupted', 'interrupted: ' || (args->>'reason'),
                      jsonb_build_object('reason', args->'reason', 'until', until), at);
    return run_answer(r.id);
end $$;

-- {id, at}
create function run_resume(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'resume', 'interrupted');
    at timestamptz := run_time(args->>'at');
begin
    perform run_require_order(at, lower(run_pause(r)), 'the start of the interruption');
    perform chamber_require_agreement(r, run_planned_span(r, at, run_hours(r)));
    update run set pauses = pauses - tstzmultirange(tstzrange(at, null)) where id = r.id;
    perform run_event(r, 'run_resumed', 'resumed', '{}', at);
    return run_answer(r.id);
end $$;

-- {id, at, if_complete}
create function run_end(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'end', 'running', 'interrupted');
    ending timestamptz := run_time(args->>'at');
    lacking text;
begin
    perform run_require_order(ending, r.started_at, 'the start of the test');
    perform run_require_order(ending, max(at), 'its last reading') from run_reading where run_id = r.id;
    update run set ended_at = ending, pauses = pauses - tstzmultirange(tstzrange(ending, null, '()')) where id = r.id returning * into r;
    -- A run that is entered afterwards may reach into a later one, which its start could not know.
    perform chamber_require_agreement(r, span, run_event_id(r, 'run_started')) from unnest(run_exposure(r) * tstzmultirange(tstzrange(null, ending))) span;
    lacking := (select format('Run %s is not complete. ', r.code) || string_agg(sentence, ' ')
                from run_cycles(r) cycles, run_length_shortfalls(r, cycles) sentence);
    if lacking is not null and args @> '{"if_complete": true}' then
        perform refuse(409, 'ends_early', lacking, jsonb_build_object('run', r.code));
    end if;
    perform run_event(r, 'run_ended', format('ended after %s hours', trim_scale(trunc(run_hours(r), 2))),
                      jsonb_build_object('hours', trim_scale(trunc(run_hours(r), 2))), ending, run_modules(r));
    return run_answer(r.id) || warnings_json(array_remove(array[lacking], null));
end $$;
