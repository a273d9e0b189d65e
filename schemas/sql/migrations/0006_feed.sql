create table webhook (
    name            text collate "C" primary key,
    url             text not null,
    -- Signing needs the secret itself, so it cannot be stored as a hash.
    secret          text not null,
    kinds           text[],
    enabled         boolean not null,
    -- The feed's cursor: everything up to it has been delivered.
    delivered       bigint not null,
    -- The sender that is at work on it, whose claim lapses at next_attempt_at.
    claim           uuid,
    next_attempt_at timestamptz not null default now(),
    failures        integer not null default 0,
    last_error      text,
    last_attempt_at timestamptz,
    last_success_at timestamptz
);
