#include "server/cli/inspection.h"

#include "server/cli/remote.h"

#include <math.h>

static json_t *read_words(char **words)
{
    json_auto_t *numbers = json_array();
    for (char **word = words; *word; word++) {
        char *end = NULL;
        double number = g_ascii_strtod(g_strdelimit(g_strstrip(*word), ",", '.'), &end);
        if (end == *word || *end || !isfinite(number))
            return NULL;
        json_array_append_new(numbers, number == trunc(number) && fabs(number) < 1e15
                                           ? json_integer((json_int_t)number)
                                           : json_real(number));
    }
    return json_incref(json_array_size(numbers) > 1 ? numbers : json_array_get(numbers, 0));
}

/* One number, or an array for several; NULL when it is neither. Only the server knows whether "450,5" is one
 * number or two points, so that stays text. */
static json_t *read_numbers(const char *given)
{
    g_autofree char *text = g_strstrip(g_strdup(given));
    if (g_regex_match_simple("^[-+]?[0-9]{1,12},[0-9]{1,12}$", text, 0, 0))
        return json_string(text);
    g_auto(GStrv) by_commas = g_strsplit(text, ",", -1);
    json_t *numbers = read_words(by_commas);
    if (numbers || g_regex_match_simple("(^|[\\s;])[-+]?[1-9][0-9]{0,2},[0-9]{3}($|[\\s;])", text, 0, 0))
        return numbers;
    /* As on the pages, where points may have decimal commas. */
    g_auto(GStrv) by_spaces = g_regex_split_simple("\\s*;\\s*|,?\\s+", text, 0, 0);
    return read_words(by_spaces);
}

static int ready_numbers(const Invocation *invocation, const char *key)
{
    json_t *pairs = json_object_get(invocation->args, key);
    const char *name;
    json_t *text;
    json_object_foreach(pairs, name, text) {
        json_t *value = read_numbers(json_string_value(text));
        if (!value)
            return command_misuse(invocation, "%s takes numbers, not \"%s\"", name, json_string_value(text));
        json_object_set_new(pairs, name, value);
    }
    return EXIT_DONE;
}

/* The first component of this part that lacks `member`, or a new one. So a lot and a serial pair up. */
static json_t *component_for(json_t *args, const char *part, const char *member)
{
    if (!json_object_get(args, "components"))
        json_object_set_new(args, "components", json_array());
    json_t *components = json_object_get(args, "components");
    size_t index;
    json_t *component;
    json_array_foreach(components, index, component)
        if (g_str_equal(json_string_value(json_object_get(component, "part")), part) &&
            !json_object_get(component, member))
            return component;
    component = json_pack("{ss}", "part", part);
    json_array_append_new(components, component);
    return component;
}

static int ready_components(const Invocation *invocation, const char *key, const char *member)
{
    size_t index;
    json_t *pair;
    json_array_foreach(json_object_get(invocation->args, key), index, pair) {
        g_auto(GStrv) halves = g_strsplit(json_string_value(pair), "=", 2);
        if (!halves[0] || !halves[1])
            return command_misuse(invocation, "a component is its part, \"=\" and its %s, not \"%s\"", member,
                                  json_string_value(pair));
        json_t *number = g_str_equal(member, "count") ? json_loads(halves[1], JSON_DECODE_ANY, NULL) : NULL;
        json_object_set_new(component_for(invocation->args, halves[0], member), member,
                            number ? number : json_string(halves[1]));
    }
    json_object_del(invocation->args, key);
    return EXIT_DONE;
}

int inspection_ready(const Invocation *invocation)
{
    bool misused = ready_numbers(invocation, "measurements") || ready_numbers(invocation, "values") ||
                   ready_components(invocation, "component_lots", "lot") ||
                   ready_components(invocation, "component_serials", "serial") ||
                   ready_components(invocation, "component_positions", "position") ||
                   ready_components(invocation, "component_counts", "count") ||
                   ready_components(invocation, "component_replaces", "replaces");
    return misused ? EXIT_USAGE : EXIT_DONE;
}

int inspection_run(const Invocation *invocation)
{
    int status = inspection_ready(invocation);
    return status == EXIT_DONE ? remote_run(invocation) : status;
}
