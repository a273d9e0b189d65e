-- A plant's own ways of reading files: its profiles and its words.

create function import_profile_find(wanted text) returns import_profile language plpgsql stable as $$
declare
    p import_profile := (select import_profile from import_profile where id = wanted);
begin
    if p.id is null then
        perform refuse(404, 'unknown_profile', format('There is no profile "%s". On record: %s.', wanted,
            coalesce((select string_agg(id, ', ') from (select id from import_profile order by id limit 20) known), 'none')));
    end if;
    return p;
end $$;

-- {id}
create function import_profile_get(args jsonb) returns jsonb language sql stable as $$
    select to_jsonb(import_profile_find(args->>'id'))
$$;

create function import_profile_list(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('items', coalesce(jsonb_agg(p order by id), '[]')) from import_profile p
$$;

-- {id, definition}
create function import_profile_put(args jsonb) returns jsonb language plpgsql as $$
begin
    insert into import_profile as p (id, definition, saved_by) values (args->>'id', args->'definition', current_actor())
    on conflict (id) do update set definition = excluded.definition, saved_by = excluded.saved_by, saved_at = now()
    where p.definition <> excluded.definition;
    if found then
        perform setup_event('import_profile_saved', 'Saved the import profile ' || (args->>'id'),
                            jsonb_build_object('profile', args->'id', 'definition', args->'definition'));
    end if;
    return import_profile_get(args);
end $$;

-- {id}
create function import_profile_delete(args jsonb) returns jsonb language plpgsql as $$
declare
    removed jsonb := import_profile_get(args);
begin
    delete from import_profile where id = args->>'id';
    perform setup_event('import_profile_removed', 'Removed the import profile ' || (args->>'id'),
                        jsonb_build_object('profile', args->'id'));
    return removed;
end $$;

create function import_words_get(args jsonb) returns jsonb language sql stable as $$
    select jsonb_build_object('words', coalesce((select value from setting where name = 'import_words'), '{}'))
$$;

-- {words}
create function import_words_put(args jsonb) returns jsonb language plpgsql as $$
begin
    if import_words_get(args)->'words' <> args->'words' then
        perform setting_put('import_words', args->'words');
        perform setup_event('import_words_set', 'Set the plant''s words for imports', jsonb_build_object('words', args->'words'));
    end if;
    return import_words_get(args);
end $$;

-- The parameters of an import. Gives {options, words}, where the options have those of the profile below them.
create function import_settings(args jsonb) returns jsonb language plpgsql stable as $$
declare
    saved jsonb := '{}';
begin
    if args ? 'profile' then
        saved := (import_profile_find(args->>'profile')).definition;
        if saved->'kind' <> args->'kind' then
            perform refuse(422, 'invalid_option',
                format('The profile %s is for %s, not for %s.', args->>'profile', saved->>'kind', args->>'kind'));
        end if;
        saved := jsonb_strip_nulls((saved - 'ignore') || jsonb_build_object('ignore_if_there', saved->'ignore'));
    end if;
    return import_words_get(args) || jsonb_build_object('options', saved || args);
end $$;
