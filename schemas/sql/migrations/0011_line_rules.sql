-- An event that was a mistake, and the later event that says so.
create table correction (
    event_id     bigint primary key,
    withdrawn_by bigint not null
);
create trigger append_only before update or delete or truncate on correction
    for each statement execute function refuse_rewrite();

-- Like the route, these are copied from the lot's version of its product, so that a scan need not read the product.
alter table lot
    -- After N steps, element N + 1 is the place of the next step that is not optional, or null.
    add next_required smallint[],
    -- The rules of each step that has any.
    add step_rules    jsonb not null default '{}';
update lot set next_required = array(select generate_series(1, cardinality(route)));
alter table lot alter next_required set not null;

alter table module
    -- The optional steps that it has failed, and so has to pass.
    add owed    text[],
    add grade   text,
    -- Its serial was never used, or was registered by mistake.
    add void    boolean not null default false,
    -- The product that it was relabelled as; null while it is that of its lot.
    add product text collate "C";

-- Relabelling gives a module a batch of its own. The batch in which it came on record stays in its id.
alter table batch
    add void_count      integer not null default 0,
    add relabelled_id   bigint,
    add former_serials  text[] collate "C",
    add product         text collate "C",
    add product_version integer;
create index on batch (relabelled_id) where relabelled_id is not null;

-- A serial whose registration was withdrawn may be registered again, rightly. No other code ever goes.
create function refuse_code_removal() returns trigger language plpgsql as $$
begin
    if old.kind = 'module' and exists (select from lotmark.batch b join lotmark.correction c using (event_id)
                                       where b.id = old.target >> 20) then
        return old;
    end if;
    raise exception 'the table code is history: rows are only ever added'
        using errcode = 'restrict_violation', hint = 'Correct a mistake with a later event.';
end $$;
drop trigger append_only on code;
create trigger append_only before update or truncate on code for each statement execute function refuse_rewrite();
create trigger keep_codes before delete on code for each row execute function refuse_code_removal();

-- A reel or tray, for the time that it was loaded at a station. `entry` is the component that it supplies.
create table material (
    id           bigint generated always as identity primary key,
    station      text not null,
    station_key  text collate "C" not null,
    part_key     text collate "C" not null,
    entry        jsonb not null,
    quantity     bigint,
    used         bigint not null default 0,
    last_used_at timestamptz,
    loaded_by    text not null,
    loaded_at    timestamptz not null,
    unloaded_at  timestamptz check (unloaded_at >= loaded_at)
) with (fillfactor = 70);
create index on material (station_key, coalesce(unloaded_at, 'infinity'));
create unique index material_loaded_once on material (station_key, part_key) where unloaded_at is null;

alter table component
    -- The scan that is its only witness, and takes it along when it is withdrawn.
    add scan_event  bigint,
    add material_id bigint;
