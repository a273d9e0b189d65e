#include "server/platform/tables/heading.h"

#include "server/platform/tables/legacy.h"

#include <string.h>

enum { LONGEST_HEADING = 200 };

static int rank_of_parts(const Words *words, const char *text, const char *meanings)
{
    int best = words_rank(words, text, meanings);
    if (best >= 0 || !strpbrk(text, "\n/()"))
        return best;
    g_auto(GStrv) parts = g_strsplit_set(text, "\n/()", -1);
    for (char **part = parts; *part; part++) {
        if (!*g_strstrip(*part))
            continue;
        int rank = words_rank(words, *part, meanings);
        if (rank < 0)
            return -1;
        best = best < 0 ? rank : MIN(best, rank);
    }
    return best;
}

int heading_rank(const Words *words, const TableCell *cell, const char *meanings)
{
    if (cell->length == 0 || cell->length > LONGEST_HEADING)
        return -1;
    g_auto(GStrv) names = g_strsplit(cell->text, HEADING_OR, 2);
    int first = rank_of_parts(words, names[0], meanings);
    return first < 0 && names[1] ? rank_of_parts(words, names[1], meanings) : first;
}

static bool folds_to(const char *text, const char *folded)
{
    g_autofree char *own = words_fold(text);
    return *own && g_str_equal(own, folded);
}

bool heading_is(const TableCell *cell, const char *name)
{
    if (cell->length == 0 || cell->length > LONGEST_HEADING)
        return false;
    g_autofree char *wanted = words_fold(name);
    for (const char *const *encoding = words_encodings(); cell->kind == CELL_UNDECODED && *encoding;
         encoding++) {
        g_autofree char *text = g_convert(cell->text, -1, "UTF-8", *encoding, NULL, NULL, NULL);
        if (text && folds_to(text, wanted))
            return true;
    }
    g_auto(GStrv) names = g_strsplit(cell->text, HEADING_OR, 2);
    return folds_to(cell->text, wanted) ||
           (names[1] && (folds_to(names[0], wanted) || folds_to(names[1], wanted)));
}

bool heading_can_name(const TableRow *header, int column)
{
    const TableCell *cell = table_cell(header, column);
    bool usable = cell->kind == CELL_TEXT && !strchr(cell->text, ',') && heading_is(cell, cell->text) &&
                  cell->text[strspn(cell->text, G_CSET_DIGITS)];
    for (int other = 0; usable && other < column; other++)
        usable = !heading_is(table_cell(header, other), cell->text);
    return usable;
}

int heading_place(const char *text)
{
    guint64 number = 0;
    if (!g_ascii_string_to_unsigned(text, 10, 1, TABLE_MAX_COLUMNS, &number, NULL))
        for (const char *letter = text; *letter; letter++) {
            if (!g_ascii_isalpha(*letter) || letter - text >= 2)
                return -1;
            number = number * 26 + (guint64)(g_ascii_toupper(*letter) - 'A' + 1);
        }
    return (int)number - 1;
}

char *heading_letters(int column)
{
    GString *letters = g_string_new(NULL);
    for (int rest = column + 1; rest > 0; rest = (rest - 1) / 26)
        g_string_prepend_c(letters, (char)('A' + (rest - 1) % 26));
    return g_string_free(letters, FALSE);
}

char *heading_describe(const TableRow *header, int column)
{
    g_autofree char *letters = heading_letters(column);
    if (!header || table_cell(header, column)->length == 0)
        return g_strdup_printf("column %s", letters);
    g_autofree char *name = legacy_show(table_cell(header, column));
    return g_strdup_printf("\"%s\" (column %s)", name, letters);
}
