-- A refusal as a value. `status` is the HTTP status, and the members of `extra` join the problem document.
create function problem(status integer, code text, detail text, extra jsonb default '{}') returns jsonb
language sql stable as $$
    select extra || jsonb_build_object('status', status, 'code', code, 'detail', detail)
$$;

-- Raises a problem, and with it undoes the request. Does nothing for null.
create function refuse(problem jsonb) returns void language plpgsql stable as $$
begin
    if problem is not null then
        raise exception '%', problem->>'detail' using errcode = 'LM000', detail = problem::text;
    end if;
end $$;

create function refuse(status integer, code text, detail text, extra jsonb default '{}') returns void
language plpgsql stable as $$
begin
    perform refuse(problem(status, code, detail, extra));
end $$;

create function text_array(list jsonb) returns text[] language plpgsql immutable as $$
begin
    return (
        select array(select jsonb_array_elements_text(list)));
end $$;

-- A page of a list: `items` holds one more than `size` when there are more, and `key` is their cursor.
create function page(items jsonb, size integer, key text) returns jsonb language sql stable as $$
    select jsonb_build_object(
        'items', coalesce(items - size, '[]'),
        'next', case when jsonb_array_length(items) > size then items->(size - 1)->>key end)
$$;

-- The member `warnings` of an answer, if there are any.
create function warnings_json(warnings text[]) returns jsonb language sql stable as $$
    select case when warnings <> '{}' then jsonb_build_object('warnings', warnings) else '{}' end
$$;
