#include "tests/support/test.h"

bool test_check(const char *file, int line, bool holds, const char *format, ...)
{
    g_autofree char *message = NULL;
    if (!holds) {
        va_list values;
        va_start(values, format);
        message = g_strdup_vprintf(format, values);
        va_end(values);
    }
    return CU_assertImplementation(holds, (unsigned)line, holds ? "" : message, file, "", CU_FALSE);
}

bool test_check_int(const char *file, int line, const char *what, gint64 found, gint64 wanted)
{
    return test_check(file, line, found == wanted, "%s is %lld, not %lld", what, (long long)found,
                      (long long)wanted);
}

bool test_check_text(const char *file, int line, const char *found, const char *wanted, bool part)
{
    bool holds = part ? found && strstr(found, wanted) : g_strcmp0(found, wanted) == 0;
    return test_check(file, line, holds, "wanted \"%s\", found \"%s\"", wanted ? wanted : "(null)",
                      found ? found : "(null)");
}

static bool json_covers(json_t *found, json_t *wanted)
{
    const char *key;
    size_t index;
    json_t *member;
    if (json_is_object(wanted) && json_is_object(found)) {
        json_object_foreach(wanted, key, member)
            if (!json_covers(json_object_get(found, key), member))
                return false;
        return true;
    }
    if (json_is_array(wanted) && json_is_array(found)) {
        json_array_foreach(wanted, index, member)
            if (!json_covers(json_array_get(found, index), member))
                return false;
        return json_array_size(found) == json_array_size(wanted);
    }
    if (json_is_number(wanted) && json_is_number(found))
        return json_number_value(wanted) == json_number_value(found);
    return json_equal(found, wanted);
}

bool test_check_json(const char *file, int line, json_t *found, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    json_auto_t *wanted = test_json_v(format, values);
    va_end(values);
    if (json_covers(found, wanted))
        return test_check(file, line, true, "equal");
    g_autofree char *wanted_text = json_dumps(wanted, JSON_ENCODE_ANY);
    g_autofree char *found_text = json_dumps(found, JSON_ENCODE_ANY);
    return test_check(file, line, false, "wanted %s, found %.3000s", wanted_text,
                      found_text ? found_text : "nothing");
}

json_t *test_json_v(const char *format, va_list values)
{
    g_autofree char *text = g_strdelimit(g_strdup_vprintf(format, values), "'", '"');
    json_error_t error;
    json_t *json = json_loads(text, JSON_DECODE_ANY, &error);
    if (!json)
        g_error("%s: %s", text, error.text);
    return json;
}

json_t *test_json(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    json_t *json = test_json_v(format, values);
    va_end(values);
    return json;
}

json_t *test_at(json_t *json, const char *path)
{
    g_auto(GStrv) steps = g_strsplit(path, ".", -1);
    for (char **step = steps; *step; step++) {
        gint64 index = g_ascii_strtoll(*step, NULL, 10);
        json = json_is_array(json)
                   ? json_array_get(json, index < 0 ? json_array_size(json) + index : (size_t)index)
                   : json_object_get(json, *step);
    }
    return json;
}

const char *test_text_at(json_t *json, const char *path)
{
    return json_string_value(test_at(json, path));
}
