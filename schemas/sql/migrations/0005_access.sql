alter table account
    add full_name text,
    -- Argon2id, in libsodium's text form. A user without one has only tokens and links.
    add password  text,
    add disabled  boolean not null default false;
create unique index on account (lower(name));

alter table token add expires_at timestamptz;
create index on token (account);

-- A browser's session. One that began with a token ends with it.
create table session (
    digest     text primary key,
    account    text not null references account,
    token_id   bigint references token,
    expires_at timestamptz not null
);
create index on session (account);

create table sign_in_link (
    digest     text primary key,
    account    text not null references account,
    expires_at timestamptz not null,
    used       boolean not null default false,
    -- The hash of the Idempotency-Key that used it, so that the same request can be sent again.
    used_by    text
);

-- Password attempts that failed or are still being judged. People type passwords into the name field,
-- so a name is kept only as a short hash.
create table sign_in_attempt (
    id        bigint generated always as identity primary key,
    name_hash integer not null,
    address   text not null,
    at        timestamptz not null default now()
);
create index on sign_in_attempt (name_hash, at);
create index on sign_in_attempt (address, at);

-- Where each user has given the right password. Strangers' failures do not lock a user out of these.
create table known_address (
    account text not null references account,
    address text not null,
    seen_at timestamptz not null default now(),
    primary key (account, address)
);
