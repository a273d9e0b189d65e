#include "barcode/internal/members.h"

#include "barcode/internal/fault.h"

#define TEXT_MAX_BYTES 1000
#define NAME_MAX_LENGTH 40

bool lm_members_known(json_t *object, const char *names, GError **error)
{
    if (!json_is_object(object))
        return lm_fail(error, LM_ERROR_SCHEME, "it must be a JSON object");
    g_auto(GStrv) known = g_strsplit(names, ", ", -1);
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
        if (!g_strv_contains((const char *const *)known, json_object_iter_key(at))) {
            g_autofree char *quoted = lm_quote(json_object_iter_key(at), -1);
            return lm_fail(error, LM_ERROR_SCHEME, "%s is not a member here; these are: %s", quoted, names);
        }
    return true;
}

bool lm_member_required(json_t *object, const char *key, GError **error)
{
    return json_object_get(object, key) || lm_fail(error, LM_ERROR_SCHEME, "\"%s\" is missing", key);
}

bool lm_is_text(const json_t *value)
{
    const char *text = json_string_value(value);
    size_t length = json_string_length(value);
    if (!text || length == 0 || length > TEXT_MAX_BYTES || !g_utf8_validate_len(text, length, NULL))
        return false;
    for (const char *at = text; *at; at = g_utf8_next_char(at))
        if (g_unichar_iscntrl(g_utf8_get_char(at)))
            return false;
    return text[0] != ' ' && text[length - 1] != ' ';
}

bool lm_member_text(json_t *object, const char *key, const char **value, GError **error)
{
    json_t *member = json_object_get(object, key);
    if (!member)
        return true;
    if (!lm_is_text(member))
        return lm_fail(error, LM_ERROR_SCHEME,
                       "\"%s\" must be a string of one line, 1 to %d bytes, with no space around it", key,
                       TEXT_MAX_BYTES);
    *value = json_string_value(member);
    return true;
}

bool lm_member_flag(json_t *object, const char *key, bool *value, GError **error)
{
    json_t *member = json_object_get(object, key);
    if (!member)
        return true;
    *value = json_is_true(member);
    return json_is_boolean(member) || lm_fail(error, LM_ERROR_SCHEME, "\"%s\" must be true or false", key);
}

bool lm_member_number(json_t *object, const char *key, gint64 min, gint64 max, gint64 *value, GError **error)
{
    json_t *member = json_object_get(object, key);
    if (!member)
        return true;
    gint64 number = json_integer_value(member);
    if (!json_is_integer(member) || number < min || number > max)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "\"%s\" must be a whole number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT, key,
                       min, max);
    *value = number;
    return true;
}

bool lm_member_alphabet(json_t *object, const char *key, LmAlphabet *value, GError **error)
{
    json_t *member = json_object_get(object, key);
    if (!member || (lm_is_text(member) && lm_alphabet_parse(value, json_string_value(member))))
        return true;
    return lm_fail(error, LM_ERROR_SCHEME,
                   "\"%s\" must list marks from 0-9 and A-Z, each once, such as \"1-9ABC\"", key);
}

bool lm_member_name(json_t *object, const char *key, const char **value, GError **error)
{
    if (!lm_member_required(object, key, error) || !lm_member_text(object, key, value, error))
        return false;
    size_t length = strspn(*value, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (g_ascii_islower(**value) && !(*value)[length] && length <= NAME_MAX_LENGTH)
        return true;
    return lm_fail(error, LM_ERROR_SCHEME,
                   "\"%s\" must be up to %d of a-z, 0-9 and _, and begin with a letter", key,
                   NAME_MAX_LENGTH);
}

bool lm_member_choice(json_t *object, const char *key, const char *no, const char *yes, bool *value,
                      GError **error)
{
    json_t *member = json_object_get(object, key);
    if (!member)
        return true;
    *value = g_strcmp0(json_string_value(member), yes) == 0;
    return *value || g_strcmp0(json_string_value(member), no) == 0 ||
           lm_fail(error, LM_ERROR_SCHEME, "\"%s\" must be \"%s\" or \"%s\"", key, no, yes);
}
