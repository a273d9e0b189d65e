#include "server/platform/contract/component.h"

#include <string.h>

#include "barcode/component.h"
#include "server/platform/contract/code.h"

static json_t *read_text(json_t *text, const char *member, json_t *warnings, GError **error)
{
    GError *cause = NULL;
    json_t *label =
        lm_component_read(json_string_value(text), (gssize)json_string_length(text),
                          g_strcmp0(member, "lot") == 0 ? LM_COMPONENT_LOT : LM_COMPONENT_SERIAL, &cause);
    if (!label) {
        code_problem(error, cause);
        return NULL;
    }
    json_array_extend(warnings, json_object_get(label, "warnings"));
    /* The serial on a reel of many pieces is the reel's. It goes into many modules, as a lot does. */
    if (json_integer_value(json_object_get(label, "quantity")) > 1 && json_object_get(label, "serial")) {
        if (!json_object_get(label, "lot"))
            json_object_set(label, "lot", json_object_get(label, "serial"));
        json_object_del(label, "serial");
    }
    return label;
}

bool component_clean_text(json_t *text, const char *wanted, json_t *warnings, GError **error)
{
    json_auto_t *label = read_text(text, wanted, warnings, error);
    if (!label)
        return false;
    const char *exact = json_object_get(label, "serial") ? "serial" : "lot";
    const char *found = json_string_value(json_object_get(label, wanted ? wanted : exact));
    if (!found)
        problem_set(error, 422, "invalid_component",
                    "The label has no %s. It has the %s %s: give it as a %s.", wanted, exact,
                    json_string_value(json_object_get(label, exact)), exact);
    return found && json_string_set(text, found) == 0;
}

/* Adds what one text says to `read`. */
static bool take_text(json_t *read, json_t *text, const char *member, json_t *warnings, GError **error)
{
    static const char *const members[] = {"lot", "serial", "part_number", "quantity", "date_code"};
    /* Only what is to be recorded: a filter must still find such a lot. The refusal does not show a badge's
     * text. */
    g_autofree char *upper = g_ascii_strup(json_string_value(text), -1);
    if (strstr(upper, "%LM%")) {
        problem_set(error, 422, "invalid_component",
                    "This is a command barcode or a badge. Scan the label of the part.");
        return false;
    }
    json_auto_t *label = read_text(text, member, warnings, error);
    if (!label)
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(members); i++) {
        json_t *value = json_object_get(label, members[i]);
        json_t *before = json_object_get(read, members[i]);
        if (before && json_is_string(value) &&
            g_ascii_strcasecmp(json_string_value(value), json_string_value(before)) != 0) {
            problem_set(error, 422, "invalid_component",
                        "The component's %s is given as \"%s\" and as \"%s\". Give only the label.",
                        members[i], json_string_value(before), json_string_value(value));
            return false;
        }
        if (value)
            json_object_set(read, members[i], value);
    }
    if (!json_equal(text, json_object_get(label, member)))
        json_object_set(read, "raw", text);
    return true;
}

bool component_clean(json_t *entry, json_t *warnings, GError **error)
{
    static const char *const members[] = {"lot", "serial"};
    json_auto_t *read = json_object();
    for (size_t i = 0; i < G_N_ELEMENTS(members); i++) {
        json_t *text = json_object_get(entry, members[i]);
        if (text && !take_text(read, text, members[i], warnings, error))
            return false;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(members); i++)
        json_object_del(entry, members[i]);
    return json_object_update_missing(entry, read) == 0;
}
