-- The tallies of the overview and the blocks of the search, against the records that they are derived from.
create function check_derived() returns table (kind text, code text, what text, found text, expected text)
language sql stable as $$
    select 'tally', concat_ws(' ', product, nullif(step, ''), minute_text(quarter)), 'output', stored.figures::text, past.figures::text
    from (select quarter, product, step, array[tested, failed, finished, packed] from output_tally where tally_reach() > 0) stored(quarter, product, step, figures)
    full join (select quarter, product, step, array[tested, failed, finished, packed] from output_between(0, tally_reach())) past(quarter, product, step, figures)
        using (quarter, product, step)
    where stored.figures is distinct from past.figures
    union all
    select 'tally', (select code from lot where id = lot_id), place, stored.count::text, counted.count::text
    from (select lot_id, concat_ws(' ', state, step) as place, count from line_now()) stored
    full join (select lot_id, concat_ws(' ', state, step) as place, count from line_count(array(select id from lot))) counted using (lot_id, place)
    where stored.count is distinct from counted.count
    union all
    select 'tally', 'first attempts', 'scans', 'other scans', 'its scans' where attempt_blocks_are_wrong()
    union all
    select 'filter', format('#%s to #%s', after_event + 1, last_event), 'scans', 'other scans', 'its scans' from scan_blocks_wrong()
    union all
    select 'search', l.code, 'serials_of_batch_' || b.id, 'other serials', 'its serials'
    from batch b join lot l on l.id = b.lot_id
    join (select batch_id, sum(last_id - first_id + 1) as ids, bool_and(serials = coalesce(serial_block_text(first_id, last_id), '') and lacks = signs_lacking(serials)) as same
          from serial_block group by 1) blocks on blocks.batch_id = b.id
    where not same or ids <> b.count + 1
$$;
