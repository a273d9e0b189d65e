-- Closes a locked run, and lets its samples out of the test.
create function run_close(r run, verdict text, remark text, at timestamptz) returns void language plpgsql as $$
begin
    perform run_require_order(at, coalesce(r.ended_at, r.started_at), 'the start or end of the test');
    update run set result = verdict, note = remark, closed_at = at, closed_by = current_actor(),
                   ended_at = case when started_at is not null then coalesce(ended_at, at) end
    where id = r.id;
    update module set run_id = null where id = any(run_modules(r));
    perform run_event(r, case verdict when 'cancelled' then 'run_cancelled' else 'run_judged' end, verdict || coalesce(': ' || remark, ''),
        jsonb_build_object('result', case verdict when 'passed' then 'pass' when 'failed' then 'fail' end,
                           case verdict when 'cancelled' then 'reason' else 'note' end, remark), at, run_modules(r));
end $$;

-- Holds the lot of a run that has started, unless the run's hold is in force.
create function run_hold_lot(wanted bigint) returns void language plpgsql strict as $$
declare
    r run;
    placed jsonb;
begin
    select * into r from run where id = wanted for no key update;
    if r.started_at is null or exists (select from hold where id = r.hold_id and released_at is null) then
        return;
    end if;
    placed := hold_place(jsonb_build_object('match', (select jsonb_build_object('lot', code) from lot where id = r.lot_id),
                                            'reason', format('Reliability run %s (%s) failed', r.code, r.plan->>'id')));
    update run set hold_id = (hold_find(placed->>'id')).id where id = r.id;
end $$;

-- {id, result, note, at}. Without a result it fails when a sample has failed, and else tries to pass.
create function run_judge(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'be judged', 'running', 'interrupted', 'ended');
    fails boolean := coalesce(args->>'result' = 'fail', run_has_failed_sample(r));
    shortfalls text[] := run_shortfalls(r, run_cycles(r));
begin
    if not fails and shortfalls <> '{}' then
        perform refuse(409, 'run_cannot_pass', format('Run %s cannot pass. %s', r.code, array_to_string(shortfalls, ' ')),
                       jsonb_build_object('shortfalls', shortfalls));
    end if;
    -- A hold's gates come before any module's row.
    perform hold_shut_gates('{}') where fails;
    perform run_close(r, case when fails then 'failed' else 'passed' end, args->>'note', run_time(args->>'at'));
    perform run_hold_lot(r.id) where fails;
    return run_answer(r.id);
end $$;

-- {id, reason, at}: for a run that says nothing about the lot, as when the chamber failed.
create function run_cancel(args jsonb) returns jsonb language plpgsql as $$
declare
    r run := run_lock(args, 'be cancelled', 'drawn', 'running', 'interrupted', 'ended');
begin
    if run_has_failed_sample(r) then
        perform refuse(409, 'sample_failed', format('A sample of run %s has failed, so the run must be judged.', r.code));
    end if;
    perform run_close(r, 'cancelled', args->>'reason', run_time(args->>'at'));
    return run_answer(r.id);
end $$;

-- {codes, reason}: lets tested samples ship.
create function samples_release(args jsonb) returns jsonb language plpgsql as $$
declare
    modules bigint[] := array(select distinct code_target(typed, 'module') from jsonb_array_elements_text(args->'codes') typed);
begin
    perform from module where id = any(modules) order by id for no key update;
    perform refuse(coalesce(state_objection(m, 'scrapped', 'in_test'), case when not m.sample then
        problem(409, 'not_a_sample', format('%s is not a tested sample that waits for release.', m.serials[1])) end))
    from module m where id = any(modules);
    update module set sample = false where id = any(modules);
    perform event_link_modules(event_append('sample_released',
        format('Released %s for shipping: %s', counted(cardinality(modules), 'tested sample'), args->>'reason'),
        jsonb_build_object('reason', args->'reason', 'count', cardinality(modules))), modules);
    return jsonb_build_object('items', array(select module_json(m) from module m where id = any(modules) order by id));
end $$;
