#include "server/plant/imports/measurement_heading.h"

#include "server/platform/tables/heading.h"

#include <string.h>

#define POINTS "points"

/* `heading` and `name` are folded. */
static bool names_point(const char *heading, const char *name, int *point)
{
    size_t stem = strlen(name) - (g_str_has_suffix(name, POINTS) ? strlen(POINTS) : 0);
    if (strncmp(heading, name, stem) != 0)
        return false;
    const char *rest = heading + stem;
    size_t word = strcspn(rest, G_CSET_DIGITS);
    guint64 number = 0;
    if (strncmp(rest, POINTS, word) != 0 ||
        !g_ascii_string_to_unsigned(rest + word, 10, 1, TABLE_MAX_COLUMNS, &number, NULL))
        return false;
    *point = (int)number;
    return true;
}

static const char *find(const char *header, json_t *known, int *point)
{
    g_autofree char *text = g_utf8_normalize(header, -1, G_NORMALIZE_NFKC);
    g_autofree char *whole = words_fold(text);
    char *bracket = text + strcspn(text, "([");
    g_autofree char *unit = words_fold(bracket);
    *bracket = '\0';
    g_autofree char *words = words_fold(text);

    size_t index;
    json_t *measurement;
    json_array_foreach(known, index, measurement) {
        const char *name = json_string_value(json_object_get(measurement, "name"));
        const char *its_unit = json_string_value(json_object_get(measurement, "unit"));
        g_autofree char *folded = words_fold(name);
        g_autofree char *folded_unit = words_fold(its_unit ? its_unit : "");
        *point = 0;
        bool unit_agrees = !*unit || !*folded_unit || g_str_equal(unit, folded_unit);
        if (g_str_equal(whole, folded) || (unit_agrees && g_str_equal(words, folded)) ||
            (unit_agrees && json_is_true(json_object_get(measurement, "points")) &&
             names_point(words, folded, point)))
            return name;
    }
    return NULL;
}

const char *measurement_heading(const TableCell *header, json_t *known, int *point)
{
    if (header->kind == CELL_UNDECODED || header->length == 0)
        return NULL;
    /* A row of units was joined to the second name, and counts for the first too. */
    g_auto(GStrv) names = g_strsplit(header->text, HEADING_OR, 2);
    const char *found = names[1] ? find(names[1], known, point) : NULL;
    g_autofree char *first =
        g_strconcat(names[0], names[1] ? names[1] + strcspn(names[1], "([") : NULL, NULL);
    return found ? found : find(first, known, point);
}
