#include "printers/members.h"

#include <string.h>

static int choice_index(const Member *member, const char *word)
{
    for (int i = 0; word && member->choices[i]; i++)
        if (g_str_equal(member->choices[i], word))
            return i;
    return -1;
}

static bool is_valid(const Member *member, json_t *value)
{
    double number = json_number_value(value);
    bool in_range = number >= member->min && number <= member->max;
    switch (member->type) {
    case MEMBER_TEXT:
        return json_is_string(value) && json_string_length(value) <= (size_t)member->max;
    case MEMBER_NUMBER:
        return json_is_number(value) && in_range;
    case MEMBER_INTEGER:
        return json_is_integer(value) && in_range;
    case MEMBER_FLAG:
        return json_is_boolean(value);
    case MEMBER_CHOICE:
        return choice_index(member, json_string_value(value)) >= 0;
    case MEMBER_ARRAY:
        return json_is_array(value) && json_array_size(value) <= (size_t)member->max;
    case MEMBER_OBJECT:
        return json_is_object(value);
    }
    return false;
}

static char *describe(const Member *member)
{
    switch (member->type) {
    case MEMBER_TEXT:
        return g_strdup_printf("text of at most %.0f bytes", member->max);
    case MEMBER_NUMBER:
        return g_strdup_printf("a number from %g to %g", member->min, member->max);
    case MEMBER_INTEGER:
        return member->min == member->max
                   ? g_strdup_printf("%g", member->min)
                   : g_strdup_printf("a whole number from %g to %g", member->min, member->max);
    case MEMBER_FLAG:
        return g_strdup("true or false");
    case MEMBER_CHOICE: {
        g_autofree char *words = g_strjoinv(", ", (char **)member->choices);
        return g_strconcat("one of ", words, NULL);
    }
    case MEMBER_ARRAY:
        return g_strdup_printf("an array of at most %.0f items", member->max);
    case MEMBER_OBJECT:
        break;
    }
    return g_strdup("an object");
}

static void store(const Member *member, json_t *value, void *field)
{
    switch (member->type) {
    case MEMBER_TEXT:
        *(const char **)field = json_string_value(value);
        break;
    case MEMBER_NUMBER:
        *(double *)field = json_number_value(value);
        break;
    case MEMBER_INTEGER:
        *(int *)field = (int)json_integer_value(value);
        break;
    case MEMBER_FLAG:
        *(bool *)field = json_is_true(value);
        break;
    case MEMBER_CHOICE:
        *(int *)field = choice_index(member, json_string_value(value));
        break;
    case MEMBER_ARRAY:
    case MEMBER_OBJECT:
        *(json_t **)field = value;
        break;
    }
}

bool members_read(json_t *object, const Member *table, void *into, LabelError code, GError **error)
{
    for (const Member *member = table; member->name; member++) {
        json_t *value = json_object_get(object, member->name);
        bool absent = !value || json_is_null(value);
        if (absent && !member->required)
            continue;
        if (absent || !is_valid(member, value)) {
            g_autofree char *wanted = describe(member);
            return label_fail(error, code, "\"%s\" %smust be %s", member->name,
                              absent ? "is missing; it " : "", wanted);
        }
        store(member, value, (char *)into + member->offset);
    }
    return true;
}

static bool has_name(const Member *table, const char *name)
{
    for (const Member *member = table; member && member->name; member++)
        if (g_str_equal(member->name, name))
            return true;
    return false;
}

static void append_names(GString *names, const Member *table)
{
    for (const Member *member = table; member && member->name; member++)
        g_string_append_printf(names, "%s%s", names->len ? ", " : "", member->name);
}

bool members_check_names(json_t *object, const Member *table, const Member *more, GError **error)
{
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value) {
        if (has_name(table, name) || has_name(more, name))
            continue;
        g_autoptr(GString) names = g_string_new(NULL);
        append_names(names, table);
        append_names(names, more);
        g_autofree char *shown = g_utf8_substring(name, 0, MIN(g_utf8_strlen(name, -1), 60));
        return label_fail(error, LABEL_ERROR_TEMPLATE, "\"%s\" is not known here; the members are %s", shown,
                          names->str);
    }
    return true;
}
