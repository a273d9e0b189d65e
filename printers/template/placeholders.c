#include "printers/template/placeholders.h"

#include <string.h>

enum { MAX_NAME = 100, MAX_FILLED_BYTES = 8000 };

typedef struct {
    char name[MAX_NAME + 1];
    const char *fallback; /* NULL when there is none; ends at `end` */
    const char *end;      /* the closing brace */
} Placeholder;

json_t *placeholders_value(json_t *data, const char *name)
{
    json_t *value = data;
    for (const char *dot; (dot = strchr(name, '.')) && !json_object_get(value, name); name = dot + 1)
        value = json_object_getn(value, name, dot - name);
    value = json_object_get(value, name);
    bool present = json_is_number(value) || json_is_true(value) || json_string_length(value) > 0 ||
                   json_array_size(value) > 0;
    return present ? value : NULL;
}

static void append_scalar(json_t *value, GString *out)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    if (json_is_string(value))
        g_string_append(out, json_string_value(value));
    else if (json_is_integer(value))
        g_string_append_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        g_string_append(out, g_ascii_formatd(number, sizeof number, "%.12g", json_real_value(value)));
    else if (json_is_true(value))
        g_string_append(out, "yes");
}

void placeholders_append(json_t *value, const char *separator, GString *out)
{
    append_scalar(value, out);
    for (size_t i = 0; i < json_array_size(value); i++) {
        g_string_append(out, i ? separator : "");
        append_scalar(json_array_get(value, i), out);
    }
}

static void append_names(json_t *object, const char *parent, GString *names)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        if (placeholders_value(object, key))
            g_string_append_printf(names, "%s%s%s%s", names->len ? ", " : "", parent, *parent ? "." : "",
                                   key);
    }
}

bool placeholders_missing(json_t *data, const char *name, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    const char *key;
    json_t *value;
    append_names(data, "", names);
    json_object_foreach(data, key, value)
        append_names(value, key, names);
    return label_fail(
        error, LABEL_ERROR_DATA,
        "{%s} has no value on this label; it has %s. For an optional value use \"if\" or {%s|text}", name,
        names->len ? names->str : "none", name);
}

static bool parse(const char *brace, Placeholder *placeholder)
{
    size_t length = 0;
    const char *name = brace + 1;
    while (g_ascii_isalnum(name[length]) || (name[length] && strchr("_.-", name[length])))
        length++;
    if (length == 0 || length > MAX_NAME)
        return false;
    memcpy(placeholder->name, name, length);
    placeholder->name[length] = '\0';
    placeholder->fallback = name[length] == '|' ? name + length + 1 : NULL;
    placeholder->end = placeholder->fallback ? name + length + strcspn(name + length, "{}") : name + length;
    return *placeholder->end == '}';
}

static bool append_value(const Placeholder *placeholder, json_t *data, const char *forbidden, GString *out,
                         GError **error)
{
    json_t *value = placeholders_value(data, placeholder->name);
    if (!value && !placeholder->fallback)
        return placeholders_missing(data, placeholder->name, error);
    size_t start = out->len;
    if (value)
        placeholders_append(value, ", ", out);
    else
        g_string_append_len(out, placeholder->fallback, placeholder->end - placeholder->fallback);
    const char *bad = strpbrk(out->str + start, forbidden);
    if (bad)
        return label_fail(error, LABEL_ERROR_DATA,
                          "{%s} holds \"%c\", which this symbol cannot hold in a value", placeholder->name,
                          *bad);
    return out->len <= MAX_FILLED_BYTES ||
           label_fail(error, LABEL_ERROR_DATA, "{%s} makes the text longer than %d bytes", placeholder->name,
                      MAX_FILLED_BYTES);
}

/* With no `data`, this only checks the pattern. */
static bool walk(const char *pattern, json_t *data, const char *forbidden, GString *out, GError **error)
{
    for (const char *at = pattern; *at; at++) {
        Placeholder placeholder;
        if ((*at == '{' || *at == '}') && at[1] == *at) {
            g_string_append_c(out, *at++);
        } else if (*at != '{') {
            g_string_append_c(out, *at);
        } else if (!parse(at, &placeholder)) {
            return label_fail(error, LABEL_ERROR_TEMPLATE,
                              "the { at character %ld opens no {name}; write {{ for a plain brace",
                              g_utf8_pointer_to_offset(pattern, at) + 1);
        } else {
            if (data && !append_value(&placeholder, data, forbidden, out, error))
                return false;
            at = placeholder.end;
        }
    }
    return true;
}

bool placeholders_check(const char *pattern, GError **error)
{
    g_autoptr(GString) unused = g_string_new(NULL);
    return walk(pattern, NULL, "", unused, error);
}

bool placeholders_fill(const char *pattern, json_t *data, const char *forbidden, GString *out, GError **error)
{
    return walk(pattern, data ? data : json_null(), forbidden, out, error);
}
