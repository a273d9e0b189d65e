-- Serials that were issued, and never put on a module.

-- Whether anything shows that a module exists.
create function module_is_used(m module) returns boolean language sql stable as $$
    select m.host_id is not null or m.run_id is not null or m.sample or m.batch_id <> m.id >> 20
        or exists (select from events_in_force() where module_id = m.id
                     and kind in ('step', 'failed', 'repaired', 'scrapped', 'packed', 'graded')
                     -- Packing by a supplier's list counts only until the module is unpacked.
                     and (m.box_id is not null or not data ? 'supplier'))
        or exists (select from component where module_id = m.id and removed_event is null)
$$;

-- For locked modules.
create function modules_set_void(modules bigint[], is_void boolean) returns void language sql set enable_seqscan = off as $$
    with changed as (update module set void = is_void where id = any(modules) and void <> is_void returning batch_id)
    update batch set void_count = void_count + case when is_void then t.count else -t.count end
    from (select batch_id, count(*) from changed group by 1) t where id = t.batch_id
$$;

-- {match, reason}
create function modules_void(args jsonb) returns jsonb language plpgsql as $$
declare
    filter jsonb := args->'match';
    matching bigint[];
    unused bigint[];
    added bigint;
begin
    if filter = '{}' then
        perform refuse(422, 'empty_match', 'Say which serials to void, such as by their lot.');
    end if;
    execute format('select array(select m.id from module m where %s order by m.id for no key update of m)', match_condition(filter))
        into matching using filter;
    -- A statement of its own, to see the scans that the locks have waited for. A supplier's serial is on a real panel.
    unused := array(select id from module m where id in (select unnest(matching)) and not void and not module_is_used(m) and not module_is_received(m));
    if unused <> '{}' then
        perform modules_set_void(unused, true);
        added := event_append('voided', format('Voided %s: %s', counted(cardinality(unused), 'unused serial'), args->>'reason'),
                              jsonb_build_object('match', filter, 'count', cardinality(unused), 'reason', args->'reason'));
        perform event_link_modules(added, unused);
    end if;
    return match_warnings(filter, of_sets => false) || jsonb_build_object('event', added, 'module_count', cardinality(unused),
                                                        'kept_count', cardinality(matching) - cardinality(unused));
end $$;
