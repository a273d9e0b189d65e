#include "server/cli/show.h"

#include "server/platform/store/db.h"

void show_json(json_t *json)
{
    json_dumpf(json, stdout, JSON_STYLE);
    putchar('\n');
}

static void append_string(GString *text, const char *string)
{
    /* A time comes in the plant's zone: show it to the second. */
    if (g_pattern_match_simple("\?\?\?\?-\?\?-\?\?T\?\?:\?\?:\?\?*", string) && g_ascii_isdigit(*string) &&
        g_str_is_ascii(string)) {
        g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(string, NULL);
        if (time) {
            g_string_append_printf(text, "%.10s %.8s", string, string + 11);
            return;
        }
    }
    for (; *string; string = g_utf8_next_char(string))
        g_string_append_unichar(text,
                                g_unichar_iscntrl(g_utf8_get_char(string)) ? ' ' : g_utf8_get_char(string));
}

static void append_value(GString *text, json_t *value)
{
    const char *name;
    size_t index = 0;
    json_t *member;
    if (json_is_string(value)) {
        append_string(text, json_string_value(value));
    } else if (json_is_boolean(value)) {
        g_string_append(text, json_is_true(value) ? "yes" : "no");
    } else if (json_is_number(value)) {
        g_string_append_printf(text, "%.15g", json_number_value(value));
    } else if (json_is_array(value)) {
        json_array_foreach(value, index, member)
            append_value(g_string_append(text, index == 0               ? ""
                                               : json_is_object(member) ? "; "
                                                                        : ", "),
                         member);
    } else {
        json_object_foreach(value, name, member) {
            append_string(g_string_append(text, index++ ? " " : ""), name);
            append_value(g_string_append_c(text, '='), member);
        }
    }
}

char *show_text(json_t *value)
{
    GString *text = g_string_new(NULL);
    append_value(text, value);
    return g_string_free(text, FALSE);
}

static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        width += g_unichar_iszerowidth(character) ? 0 : 1 + g_unichar_iswide(character);
    }
    return width;
}

static json_t *member_at(json_t *object, const char *path)
{
    const char *dot = strchr(path, '.');
    return dot ? member_at(json_object_getn(object, path, (size_t)(dot - path)), dot + 1)
               : json_object_get(object, path);
}

static char *title_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    char *title = g_strdelimit(g_strdup(dot ? dot + 1 : path), "_", ' ');
    *title = g_ascii_toupper(*title);
    return title;
}

static GStrv member_names(json_t *object, const char *members)
{
    if (members)
        return g_strsplit(members, ",", -1);
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value)
        if (!json_is_object(json_array_get(value, 0)) && !g_str_equal(name, "next") &&
            !g_str_equal(name, "warnings"))
            g_strv_builder_add(names, name);
    return g_strv_builder_end(names);
}

/* `cells` holds the rows one after another. A column that is empty below `headers` rows is left out. */
static void print_grid(const GPtrArray *cells, guint columns, guint headers)
{
    g_autofree int *widths = g_new0(int, columns);
    for (guint i = cells->len; i-- > 0;)
        if (i >= headers * columns || widths[i % columns])
            widths[i % columns] = MAX(widths[i % columns], width_of(cells->pdata[i]));
    g_autoptr(GString) line = g_string_new(NULL);
    for (guint i = 0; i < cells->len; i++) {
        int width = widths[i % columns];
        if (width)
            g_string_append_printf(line, "%s%*s", (char *)cells->pdata[i],
                                   width + 2 - width_of(cells->pdata[i]), "");
        if ((i + 1) % columns == 0) {
            puts(g_strchomp(line->str));
            g_string_truncate(line, 0);
        }
    }
}

void show_members(json_t *object, const char *members)
{
    g_auto(GStrv) names = member_names(object, members);
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    for (char **name = names; *name; name++) {
        g_autofree char *text = show_text(member_at(object, *name));
        if (*text) {
            g_ptr_array_add(cells, title_of(*name));
            g_ptr_array_add(cells, g_steal_pointer(&text));
        }
    }
    print_grid(cells, 2, 0);
}

void show_table(json_t *rows, const char *members)
{
    if (json_array_size(rows) == 0) {
        puts("None.");
        return;
    }
    g_auto(GStrv) names = member_names(json_array_get(rows, 0), members);
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    for (char **name = names; *name; name++) {
        g_autofree char *title = title_of(*name);
        g_ptr_array_add(cells, g_ascii_strup(title, -1));
    }
    size_t index;
    json_t *row;
    json_array_foreach(rows, index, row)
        for (char **name = names; *name; name++)
            g_ptr_array_add(cells, show_text(member_at(row, *name)));
    print_grid(cells, g_strv_length(names), 1);
}

void show_section(const char *title, json_t *rows, const char *members)
{
    if (json_array_size(rows) == 0)
        return;
    printf("\n%s\n", title);
    show_table(rows, members);
}

void show_answer(json_t *answer, const char *columns)
{
    json_t *items = json_object_get(answer, "items");
    show_members(answer, items ? NULL : columns);
    if (items)
        show_table(items, columns);
    g_autofree char *next = show_text(json_object_get(answer, "next"));
    if (items && *next)
        printf("There are more: add --after %s\n", next);
}
