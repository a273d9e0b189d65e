-- A database may already have the extension, in a schema of its owner's choice.
create extension if not exists fuzzystrmatch schema lotmark_fn;
do $do$
begin
    execute format('create function edit_distance(one text, other text) returns integer language sql immutable as
                    $$ select %s.levenshtein(left(one, 255), left(other, 255)) $$',
                   (select extnamespace::regnamespace from pg_extension where extname = 'fuzzystrmatch'));
end $do$;

-- Of `known`, the one that `given` most likely stands for; null when none is known.
create function nearest_text(given text, known text[]) returns text language sql immutable as $$
    select candidate from unnest(known) candidate, spelling_key(candidate) key
    where key <> ''
    order by not (length(key) > 2 and strpos(spelling_key(given), key) > 0),
             not (length(given) > 4 and strpos(key, spelling_key(given)) > 0), edit_distance(spelling_key(given), key), candidate
    limit 1
$$;

-- For a save under a new name: a sentence for each of `known` that is the same name in another spelling.
create function twin_warnings(kind text, given text, known text[]) returns text[] language sql immutable as $$
    select array(select format('There is already the %s "%s". "%s" was added beside it, and does not replace it.', kind, twin, given)
                 from unnest(known) twin where given <> all(known) and spelling_key(twin) = spelling_key(given) order by twin)
$$;
