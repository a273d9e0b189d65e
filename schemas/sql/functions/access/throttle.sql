create function sign_in_name_hash(name text) returns integer language sql immutable as $$
    select hashtext(lower(name)) & 16777215
$$;

-- {name, address}: counts a password attempt as failed until sign_in_attempt_passed says otherwise, so that
-- attempts sent together gain nothing. Gives {attempt, name, password_hash}; the last two are null for a user
-- who cannot sign in. An attempt that is refused here is not counted, so every wait ends.
create function sign_in_attempt_begin(args jsonb) returns jsonb language plpgsql as $$
declare
    span constant interval := '15 minutes';
    hash integer := sign_in_name_hash(args->>'name');
    origin text := args->>'address';
    a account;
    blocking timestamptz;
    wait_s integer;
    attempt bigint;
begin
    perform pg_advisory_xact_lock(hashtextextended('lotmark sign-in', 0));
    select * into a from account where lower(name) = lower(args->>'name') and not disabled;
    blocking := (select at from sign_in_attempt where name_hash = hash and address = origin
                 order by at desc offset 9 limit 1);
    if not exists (select from known_address where account = a.name and address = origin) then
        blocking := greatest(blocking,
            (select at from sign_in_attempt where name_hash = hash order by at desc offset 49 limit 1),
            (select at from sign_in_attempt where address = origin order by at desc offset 99 limit 1));
    end if;
    wait_s := ceil(extract(epoch from blocking + span - now()));
    if wait_s > 0 then
        perform refuse(429, 'too_many_attempts',
            format('Too many wrong passwords. Try again in %s, or ask an admin for a sign-in link.',
                   counted((wait_s + 59) / 60, 'minute')),
            jsonb_build_object('retry_after_s', wait_s));
    end if;
    insert into sign_in_attempt (name_hash, address) values (hash, origin) returning id into attempt;
    return jsonb_build_object('attempt', attempt, 'name', a.name, 'password_hash', a.password);
end $$;

-- {name, address}
create function sign_in_attempt_passed(args jsonb) returns jsonb language sql as $$
    delete from sign_in_attempt where name_hash = sign_in_name_hash(args->>'name') and address = args->>'address';
    insert into known_address (account, address) values (args->>'name', args->>'address')
        on conflict (account, address) do update set seen_at = now();
    select '{}'::jsonb
$$;

-- {attempt}: takes back an attempt that the server was too busy to judge.
create function sign_in_attempt_withdraw(args jsonb) returns jsonb language sql as $$
    delete from sign_in_attempt where id = (args->'attempt')::bigint;
    select '{}'::jsonb
$$;
