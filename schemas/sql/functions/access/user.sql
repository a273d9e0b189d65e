create function user_json(a account) returns jsonb language sql stable as $$
    select jsonb_build_object('name', a.name, 'full_name', a.full_name, 'role', a.role, 'disabled', a.disabled,
                              'has_password', a.password is not null, 'created_at', a.created_at)
$$;

-- Changes of access take turns, so that two admins cannot each remove the other.
create function access_lock() returns void language sql as $$
    select pg_advisory_xact_lock(hashtextextended('lotmark access', 0))
$$;

create function user_require(wanted text) returns account language plpgsql stable as $$
declare
    a account;
begin
    select * into a from account where lower(name) = lower(wanted);
    if not found then
        perform refuse(404, 'unknown_user', format('There is no user "%s".', wanted));
    end if;
    return a;
end $$;

create function user_require_enabled(wanted text) returns account language plpgsql stable as $$
declare
    a account := user_require(wanted);
begin
    if a.disabled then
        perform refuse(409, 'user_disabled', format('User %s is disabled.', a.name));
    end if;
    return a;
end $$;

-- Call it after a change, under access_lock.
create function admin_must_remain() returns void language plpgsql as $$
begin
    if not exists (
        select from account a
        where a.role = 'admin' and not a.disabled
          and (a.password is not null or exists (
              select from token t where t.account = a.name and t.revoked_at is null and t.expires_at is null)))
    then
        perform refuse(409, 'last_admin', 'No admin could sign in after this. '
            'First give another admin a password, or a token that does not expire.');
    end if;
end $$;

-- Ends a user's sessions, but for the one with the digest `spared`, and voids their links.
create function user_sign_out(of_name text, spared text default null) returns void language sql as $$
    delete from session where account = of_name and digest is distinct from spared;
    delete from sign_in_link where account = of_name;
$$;

create function user_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(user_json(a) order by lower(a.name)), '[]')) from account a
$$;

-- {name, role, full_name, password_hash}
create function user_create(args jsonb) returns jsonb language plpgsql as $$
declare
    a account;
begin
    perform access_lock();
    if lower(args->>'name') in ('system', 'anonymous') then
        perform refuse(422, 'reserved_name', format('The name "%s" is the service''s own.', args->>'name'));
    end if;
    insert into account (name, role, full_name, password)
    values (args->>'name', args->>'role', nullif(args->>'full_name', ''), args->>'password_hash')
    on conflict do nothing returning * into a;
    if not found then
        perform refuse(409, 'user_exists', format('There is already a user %s.', (user_require(args->>'name')).name));
    end if;
    perform setup_event('user_created', format('Created user %s with the role %s', a.name, a.role),
                        jsonb_build_object('user', a.name, 'role', a.role));
    return user_json(a);
end $$;

-- {name, role, full_name, disabled, password_hash, credential}: what is absent stays. `credential` is the caller's.
create function user_change(args jsonb) returns jsonb language plpgsql as $$
declare
    was account;
    a account;
    changes text;
begin
    perform access_lock();
    was := user_require(args->>'name');
    update account
    set role = coalesce(args->>'role', role), disabled = coalesce((args->'disabled')::boolean, disabled),
        full_name = nullif(coalesce(args->>'full_name', full_name), ''),
        password = coalesce(args->>'password_hash', password)
    where name = was.name returning * into a;
    if was.role = 'admin' then
        perform admin_must_remain();
    end if;
    if a.disabled or args ? 'password_hash' then
        perform user_sign_out(a.name, case when not a.disabled then args->>'credential' end);
        delete from sign_in_attempt where name_hash = sign_in_name_hash(a.name);
    end if;

    changes := concat_ws(', ',
        case when a.role <> was.role then format('role from %s to %s', was.role, a.role) end,
        case when a.disabled > was.disabled then 'disabled' when a.disabled < was.disabled then 'enabled' end,
        case when a.full_name is distinct from was.full_name then 'full name' end,
        case when args ? 'password_hash' then 'new password' end);
    if changes <> '' then
        perform setup_event('user_changed', format('Changed user %s: %s', a.name, changes), jsonb_build_object(
            'user', a.name, 'role', a.role, 'disabled', a.disabled, 'full_name', a.full_name,
            'password_changed', args ? 'password_hash'));
    end if;
    return user_json(a);
end $$;

-- {limit, after, actor, kind}: the changes to the set-up, newest first.
create function audit_list(args jsonb) returns jsonb language sql stable as $$
    select page(jsonb_agg(event_json(found.e) order by (found.e).id desc), (args->'limit')::integer, 'id')
    from (select e from event_link l join event e on e.id = l.event_id
          where l.kind = 'setup' and l.target = 0
            and l.event_id < coalesce((args->>'after')::bigint, 9223372036854775807)
            and (not args ? 'actor' or lower(e.actor) = lower(args->>'actor'))
            and (not args ? 'kind' or e.kind = args->>'kind')
          order by l.event_id desc limit (args->'limit')::integer + 1) found
$$;
