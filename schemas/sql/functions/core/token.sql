-- {digest}: whose token it is, or null.
create function token_check(args jsonb) returns jsonb language sql stable as $$
    select coalesce((select jsonb_build_object('name', a.name, 'role', a.role)
                     from token t join account a on a.name = t.account
                     where t.digest = args->>'digest' and t.revoked_at is null), 'null')
$$;

-- {digest}: puts the token of a server's data folder on record. One that was revoked stays revoked.
create function token_adopt(args jsonb) returns jsonb language plpgsql as $$
begin
    insert into account (name, role) values ('admin', 'admin') on conflict do nothing;
    insert into token (digest, account, label) values (args->>'digest', 'admin', 'admin.token')
        on conflict (digest) do nothing;
    if found then
        perform setup_event('token_created', 'Created token admin.token for admin', '{"user": "admin"}');
    end if;
    return '{}';
end $$;
