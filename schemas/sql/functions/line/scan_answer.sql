-- What stations are told of their scans.

create function problem_reply(place integer, problem jsonb) returns reply language sql immutable as $$
    select row(place, (problem->'status')::integer, problem)::reply
$$;

-- For a pass at a station that prints then. Gives the member `print_job` of its answer.
create function scan_print(e event) returns jsonb language plpgsql as $$
begin
    perform act_as(e.actor);
    return jsonb_build_object('print_job', print_on_module('passed', array[e.module_id], e.station));
end $$;

-- Applies scans. One that has no result gets no reply.
create function scans_reply(scans scan[], wait boolean) returns reply[] language plpgsql as $$
declare
    applied record := scans_apply(scans_load(scans, wait), wait);
    events event[] := applied.events;
    added bigint[] := applied.added;
    printing text[];
    fed_steps text[];
    r scan_result;
    e event;
    body jsonb;
    stored integer := 0;
    replies reply[] := '{}';
begin
    select array_agg(spelling_key(name)) filter (where 'passed' = any(print_on)),
           array_agg(step) filter (where step = any(array(select data->>'step' from unnest(events))) and exists (select from materials_since(name, now()) offset 0))
    into printing, fed_steps from station;
    foreach r in array applied.results loop
        if r.problem is not null then
            replies := replies || problem_reply(r.place, '{"warnings": []}' || r.problem);
            continue;
        end if;
        stored := stored + 1;
        e := events[stored];
        if applied.catching then
            select holds is not null into r.held from module where id = r.module_id;
        end if;
        if e.data->>'step' = any(fed_steps) and r.parts is null and not r.failed and not e.data ? 'retest' then
            r.warnings := r.warnings || station_reel_warnings(e.station, e.data->>'step');
        end if;
        body := (e.data - 'measurements') || jsonb_build_object('serial', r.serial, 'product', r.product, 'lot', r.lot, 'due', r.due,
                                                                'event', added[stored], 'warnings', coalesce(r.warnings, '{}'));
        if r.held or r.parts is not null then
            body := body || jsonb_build_object('held', r.held);
        end if;
        if r.materials is not null then
            body := body || jsonb_build_object('materials', r.materials);
        end if;
        if printing is not null and not r.failed and spelling_key(e.station) = any(printing) then
            body := body || scan_print(e);
        end if;
        replies := replies || row(r.place, 201, body)::reply;
    end loop;
    return replies;
end $$;
