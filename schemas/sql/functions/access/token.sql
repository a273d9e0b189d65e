create function token_is_live(t token) returns boolean language sql stable as $$
    select t.revoked_at is null and coalesce(t.expires_at > now(), true)
$$;

create function token_json(t token) returns jsonb language sql stable as $$
    select jsonb_build_object(
        'id', t.id, 'user', t.account, 'role', (select role from account where name = t.account), 'label', t.label,
        'created_at', t.created_at, 'expires_at', t.expires_at, 'revoked_at', t.revoked_at)
$$;

-- {digest}: whose token it is, or null.
create function token_check(args jsonb) returns jsonb language sql stable as $$
    select coalesce((select jsonb_build_object('name', a.name, 'role', a.role)
                     from token t join account a on a.name = t.account
                     where t.digest = args->>'digest' and token_is_live(t) and not a.disabled), 'null')
$$;

create function token_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(token_json(t) order by t.id), '[]'))
    from token t where not args ? 'user' or lower(t.account) = lower(args->>'user')
$$;

-- {digest, user, label, days, role}: with a role, a user who is new is made too.
create function token_create(args jsonb) returns jsonb language plpgsql as $$
declare
    a account;
    t token;
begin
    perform access_lock();
    if not exists (select from account where lower(name) = lower(args->>'user')) then
        if not args ? 'role' then
            perform refuse(404, 'unknown_user', format('There is no user "%s". Give a role to make one.', args->>'user'));
        end if;
        perform user_create(jsonb_build_object('name', args->'user', 'role', args->'role'));
    end if;
    a := user_require_enabled(args->>'user');
    if a.role <> args->>'role' then
        perform refuse(409, 'role_differs', format('A token has the role of its user, and %s has the role %s.', a.name, a.role));
    end if;
    insert into token (digest, account, label, expires_at)
    values (args->>'digest', a.name, coalesce(args->>'label', a.name), now() + make_interval(days => (args->'days')::integer))
    returning * into t;
    perform setup_event('token_created', format('Created token %s (%s) for %s', t.id, t.label, a.name),
                        jsonb_build_object('user', a.name, 'token_id', t.id, 'expires_at', t.expires_at));
    return token_json(t);
end $$;

create function token_revoke(args jsonb) returns jsonb language plpgsql as $$
declare
    t token;
begin
    perform access_lock();
    select * into t from token where id = (args->'id')::bigint;
    if not found then
        perform refuse(404, 'unknown_token', format('There is no token %s.', args->'id'));
    end if;
    if t.revoked_at is null then
        update token set revoked_at = now() where id = t.id returning * into t;
        perform admin_must_remain();
        perform setup_event('token_revoked', format('Revoked token %s (%s) of %s', t.id, t.label, t.account),
                            jsonb_build_object('user', t.account, 'token_id', t.id));
    end if;
    return token_json(t);
end $$;

-- {digest}: puts the token of a server's data folder on record. One that was revoked stays revoked. A new one
-- always works, which is the way back in. If that takes restoring the user admin, their earlier secrets end.
create function token_adopt(args jsonb) returns jsonb language plpgsql as $$
begin
    perform access_lock();
    if exists (select from token where digest = args->>'digest') then
        return '{}';
    end if;
    insert into account (name, role) values ('admin', 'admin') on conflict do nothing;
    update account set role = 'admin', disabled = false, password = null
    where name = 'admin' and (disabled or role <> 'admin');
    if found then
        update token set revoked_at = now() where account = 'admin' and revoked_at is null;
        perform user_sign_out('admin');
        perform setup_event('user_changed', 'Restored user admin for a new admin.token',
                            '{"user": "admin", "role": "admin", "disabled": false}');
    end if;
    perform token_create(args || '{"user": "admin", "label": "admin.token"}');
    return '{}';
end $$;
