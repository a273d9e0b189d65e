#include "server/cli/options.h"

#include "server/cli/serial_file.h"
#include "server/platform/files/json_file.h"

#include <math.h>
#include <unistd.h>

#define MAX_OPTIONS 40

/* Where GOption leaves one option's value. */
typedef struct {
    gboolean flag;
    GStrv values;
} Slot;

static bool takes_many(const Option *option)
{
    return option->kind == OPTION_LIST || option->kind == OPTION_TEXTS || option->kind == OPTION_PAIRS;
}

static char *option_title(const Option *option)
{
    if (!option->positional)
        return g_strconcat("--", option->name, NULL);
    return option->value ? g_strdup(option->value) : g_ascii_strup(option->name, -1);
}

static json_t *wrong_value(const Option *option, const char *text, const char *wanted, GError **error)
{
    g_autofree char *title = option_title(option);
    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s takes %s, not \"%s\"", title, wanted,
                text);
    return NULL;
}

json_t *options_read_json_file(const char *path, GError **error)
{
    return g_str_equal(path, "-") ? json_file_read_fd(STDIN_FILENO, "standard input", error)
                                  : json_file_read(path, error);
}

static json_t *read_pairs(const Option *option, char **values, GError **error)
{
    json_auto_t *pairs = json_object();
    for (; *values; values++) {
        g_auto(GStrv) halves = g_strsplit(*values, "=", 2);
        if (!halves[0] || !*halves[0] || !halves[1])
            return wrong_value(option, *values, "NAME=VALUE", error);
        if (json_object_get(pairs, halves[0]))
            return wrong_value(option, *values, "each name once", error);
        json_object_set_new(pairs, halves[0], json_string(halves[1]));
    }
    return json_incref(pairs);
}

static json_t *list_of(char **values)
{
    json_t *list = json_array();
    for (; *values; values++)
        json_array_append_new(list, json_string(*values));
    return list;
}

static json_t *read_value(const Option *option, char **values, GError **error)
{
    g_assert(values[0]);
    for (char **value = values; *value; value++)
        if (!g_utf8_validate(*value, -1, NULL)) {
            g_autofree char *shown = g_utf8_make_valid(*value, -1);
            return wrong_value(option, shown, "UTF-8 text", error);
        }
    if (values[1] && !takes_many(option))
        return wrong_value(option, values[1], "one value", error);

    switch (option->kind) {
    case OPTION_INTEGER: {
        gint64 number = 0;
        if (!g_ascii_string_to_signed(values[0], 10, G_MININT64, G_MAXINT64, &number, NULL))
            return wrong_value(option, values[0], "a whole number", error);
        return json_integer(number);
    }
    case OPTION_NUMBER: {
        char *end = NULL;
        double number = g_ascii_strtod(values[0], &end);
        if (end == values[0] || *end || !isfinite(number))
            return wrong_value(option, values[0], "a number", error);
        return json_real(number);
    }
    case OPTION_LIST:
        return list_of(values);
    case OPTION_TEXTS:
        return values[1] ? list_of(values) : json_string(values[0]);
    case OPTION_SERIAL_FILE:
        return serial_file_read(values[0], error);
    case OPTION_PAIRS:
        return read_pairs(option, values, error);
    case OPTION_JSON_FILE:
        return options_read_json_file(values[0], error);
    default:
        return json_string(values[0]);
    }
}

/* Takes over `value`. */
static bool put_value(json_t *args, const Option *option, json_t *value, GError **error)
{
    if (g_strcmp0(option->key, "*") == 0) {
        if (json_object_update_missing_new(args, value) == 0)
            return true;
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "the file must hold one JSON object");
        return false;
    }
    g_autofree char *key = g_strdelimit(g_strdup(option->key ? option->key : option->name), "-", '_');
    char *name = key;
    for (char *dot; (dot = strchr(name, '.')); name = dot + 1) {
        *dot = '\0';
        if (!json_object_get(args, name))
            json_object_set_new(args, name, json_object());
        args = json_object_get(args, name);
    }
    if (!g_str_has_suffix(name, "*")) {
        /* Two options may add to one list. */
        json_t *before = json_object_get(args, name);
        if (json_array_extend(value, before) != 0)
            json_array_append(value, before);
        json_object_set_new(args, name, value);
        return true;
    }
    const char *pair;
    json_t *member;
    json_object_foreach(value, pair, member) {
        g_autofree char *dotted = g_strdup_printf("%.*s.%s", (int)strlen(name) - 1, name, pair);
        json_object_set(args, dotted, member);
    }
    json_decref(value);
    return true;
}

static GOptionContext *context_new(const Command *command, Slot *slots, gboolean *json)
{
    GOptionEntry entries[MAX_OPTIONS + 2] = {0};
    size_t count = 0;
    g_autoptr(GString) usage = g_string_new(NULL);
    g_autoptr(GString) summary = g_string_new(command->summary);
    for (size_t i = 0; command->options && command->options[i].name; i++) {
        const Option *option = &command->options[i];
        g_assert(i < MAX_OPTIONS);
        g_autofree char *title = option_title(option);
        if (option->positional) {
            g_string_append_printf(summary, "%s  %-18s %s", usage->len ? "\n" : "\n\n", title, option->help);
            g_string_append_printf(usage, option->required ? "%s%s " : "[%s%s] ", title,
                                   takes_many(option) ? "..." : "");
            continue;
        }
        bool flag = option->kind == OPTION_FLAG;
        entries[count++] = (GOptionEntry){
            .long_name = option->name,
            .short_name = option->letter,
            .arg = flag ? G_OPTION_ARG_NONE : G_OPTION_ARG_FILENAME_ARRAY,
            .arg_data = flag ? (void *)&slots[i].flag : (void *)&slots[i].values,
            .description = option->help,
            .arg_description = flag || option->value ? option->value : "VALUE",
        };
    }
    entries[count] = (GOptionEntry){
        .long_name = "json", .arg = G_OPTION_ARG_NONE, .arg_data = json, .description = "Answer in JSON"};

    GOptionContext *context = g_option_context_new(g_strchomp(usage->str));
    g_option_context_set_summary(context, summary->str);
    g_option_context_set_description(context, command->details);
    g_option_context_add_main_entries(context, entries, NULL);
    return context;
}

static bool gather(const Invocation *invocation, Slot *slots, char **rest, GError **error)
{
    const Option *options = invocation->command->options;
    for (size_t i = 0; options && options[i].name; i++) {
        const Option *option = &options[i];
        char *single[2] = {0};
        char **values = slots[i].values;
        if (option->positional && *rest) {
            single[0] = *rest;
            values = takes_many(option) ? rest : single;
            rest += g_strv_length(values);
        }
        if (!values && !slots[i].flag) {
            if (!option->required)
                continue;
            g_autofree char *title = option_title(option);
            g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "%s is missing", title);
            return false;
        }
        json_t *value = values ? read_value(option, values, error) : json_true();
        if (!value || !put_value(invocation->args, option, value, error))
            return false;
    }
    if (*rest)
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "\"%s\" is one argument too many", *rest);
    return !*rest;
}

bool options_parse(Invocation *invocation, GStrv *words, GError **error)
{
    Slot slots[MAX_OPTIONS] = {0};
    gboolean json = FALSE;
    g_autoptr(GOptionContext) context = context_new(invocation->command, slots, &json);
    bool ok = g_option_context_parse_strv(context, words, error);
    if (ok) {
        /* GOption leaves "--" in place when a word that looks like an option follows it. */
        g_autoptr(GPtrArray) rest = g_ptr_array_new();
        for (char **word = *words + 1; *word; word++)
            if (!g_str_equal(*word, "--"))
                g_ptr_array_add(rest, *word);
        g_ptr_array_add(rest, NULL);
        ok = gather(invocation, slots, (char **)rest->pdata, error);
    }
    invocation->json = json;
    for (size_t i = 0; i < MAX_OPTIONS; i++)
        g_strfreev(slots[i].values);
    return ok;
}
