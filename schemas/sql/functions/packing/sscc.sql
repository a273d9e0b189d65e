-- Serial Shipping Container Codes (GS1 General Specifications, 3.3.1): an extension digit, the company prefix,
-- a serial reference and a check digit, 18 digits in all.

-- Also the stem of its counter, which no serial can share because of the space.
create function sscc_stem(gs1 jsonb) returns text language sql immutable as $$
    select 'SSCC ' || (gs1->>'extension_digit') || (gs1->>'company_prefix')
$$;

create function sscc_build(gs1 jsonb, reference bigint) returns text language plpgsql immutable as $$
declare
    width integer := 16 - length(gs1->>'company_prefix');
    digits text := (gs1->>'extension_digit') || (gs1->>'company_prefix') || lpad(reference::text, width, '0');
begin
    if length(reference::text) > width then
        perform refuse(409, 'sscc_exhausted', format(
            'Company prefix %s has no SSCC left under extension digit %s. Set another extension digit.',
            gs1->>'company_prefix', gs1->>'extension_digit'));
    end if;
    return digits || gs1_check_digit(digits);
end $$;

-- Gives a locked pallet, or a box that ships by itself, its SSCC, if it lacks one and a company prefix is set.
create function sscc_assign(c container) returns void language plpgsql as $$
declare
    gs1 jsonb;
    reference bigint;
    minted text;
begin
    if c.sscc is not null then
        return;
    end if;
    gs1 := (select value from setting where name = 'gs1');
    if gs1 is null then
        return;
    end if;
    loop
        update counter set next = next + 1 where stem = sscc_stem(gs1) returning next - 1 into strict reference;
        minted := sscc_build(gs1, reference);
        insert into code (target, code, kind) values (c.id, minted, c.kind) on conflict do nothing;
        exit when found;
    end loop;
    update container set sscc = minted where id = c.id;
end $$;

create function gs1_get(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('company_prefix', value->'company_prefix', 'extension_digit', value->'extension_digit',
                              'next_reference', (select next from counter where stem = sscc_stem(value)))
    from (select (select value from setting where name = 'gs1')) gs1(value)
$$;

-- {company_prefix, extension_digit, next_reference}. The counter never moves back.
create function gs1_put(args jsonb) returns jsonb language plpgsql as $$
declare
    gs1 jsonb := args - 'next_reference';
    reference bigint;
begin
    perform setting_put('gs1', gs1);
    insert into counter values (sscc_stem(gs1), coalesce((args->'next_reference')::bigint, 1))
    on conflict (stem) do update set next = greatest(counter.next, excluded.next) returning next into reference;
    perform sscc_build(gs1, reference);
    perform setup_event('gs1_set', 'Set the GS1 company prefix to ' || (gs1->>'company_prefix'), gs1_get('{}'));
    return gs1_get('{}');
end $$;

create function gs1_delete(args jsonb) returns jsonb language plpgsql as $$
begin
    delete from setting where name = 'gs1';
    if found then
        perform setup_event('gs1_removed', 'Removed the GS1 company prefix');
    end if;
    return gs1_get('{}');
end $$;
