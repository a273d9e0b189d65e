-- {digest}: whose session it is, or null.
create function sign_in_check(args jsonb) returns jsonb language sql stable as $$
    select coalesce((select jsonb_build_object('name', a.name, 'role', a.role)
                     from session s join account a on a.name = s.account left join token t on t.id = s.token_id
                     where s.digest = args->>'digest' and s.expires_at > now() and not a.disabled
                       and token_is_live(t)), 'null')
$$;

-- {name, credential}: the caller, and until when their session or token lasts.
create function sign_in_show(args jsonb) returns jsonb language sql stable as $$
    select user_json(a) - '{disabled,created_at}'::text[] || jsonb_build_object('expires_at', coalesce(
        (select expires_at from session where digest = args->>'credential'),
        (select expires_at from token where digest = args->>'credential')))
    from account a where a.name = args->>'name'
$$;

-- {session, hours}: the digest of the new cookie, and its life.
create function sign_in_admit(of_name text, args jsonb, from_token token default null) returns jsonb
language plpgsql as $$
begin
    insert into session (digest, account, token_id, expires_at)
    values (args->>'session', of_name, from_token.id,
            least(now() + make_interval(hours => (args->'hours')::integer), from_token.expires_at));
    return sign_in_show(jsonb_build_object('name', of_name, 'credential', args->'session'));
end $$;

-- {digest, ...}
create function sign_in_with_token(args jsonb) returns jsonb language plpgsql as $$
declare
    t token;
begin
    if token_check(args) = 'null' then
        perform refuse(401, 'invalid_token', 'The token is not known, has expired or has been revoked.');
    end if;
    select * into t from token where digest = args->>'digest';
    return sign_in_admit(t.account, args, t);
end $$;

-- {digest, key, ...}
create function sign_in_with_link(args jsonb) returns jsonb language plpgsql as $$
declare
    owner text;
begin
    update sign_in_link set used = true, used_by = args->>'key'
    where digest = args->>'digest' and expires_at > now() and (not used or used_by = args->>'key')
    returning account into owner;
    if not found then
        perform refuse(401, 'invalid_link', 'This link has been used or has expired. "lotmark link" makes a new one.');
    end if;
    return sign_in_admit(owner, args);
end $$;

-- {name, password_hash, ...}: the hash that the password fitted, which must still be the user's.
create function sign_in_with_password(args jsonb) returns jsonb language plpgsql as $$
begin
    perform from account where name = args->>'name' and password = args->>'password_hash' and not disabled for share;
    if not found then
        perform refuse(401, 'sign_in_failed', 'The name or the password is wrong.');
    end if;
    return sign_in_admit(args->>'name', args);
end $$;

-- {digest}: whether there was such a session.
create function sign_in_end(args jsonb) returns jsonb language sql as $$
    with ended as (delete from session where digest = args->>'digest' returning 1)
    select to_jsonb(exists (select from ended))
$$;

-- {digest, user, minutes}
create function sign_in_link_create(args jsonb) returns jsonb language plpgsql as $$
declare
    a account;
    until timestamptz := now() + make_interval(mins => (args->'minutes')::integer);
    answer jsonb;
begin
    perform access_lock();
    a := user_require_enabled(coalesce(args->>'user', current_actor()));
    answer := jsonb_build_object('user', a.name, 'expires_at', until);
    insert into sign_in_link (digest, account, expires_at) values (args->>'digest', a.name, until);
    perform setup_event('link_created', 'Created a sign-in link for ' || a.name, answer);
    return answer;
end $$;

create function sign_in_expire(args jsonb) returns jsonb language sql as $$
    delete from session where expires_at < now();
    delete from sign_in_link where expires_at < now();
    delete from sign_in_attempt where at < now() - interval '1 hour';
    delete from known_address where seen_at < now() - interval '90 days';
    select '{}'::jsonb
$$;
