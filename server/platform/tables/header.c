#include "server/platform/tables/header.h"

#include "server/platform/tables/heading.h"

#include <string.h>

enum { LONGEST_COUNT = 7, LONGEST_LABEL = 40 };

typedef enum { ROW_OF_DATA, ROW_OF_PARTS, ROW_OF_UNITS, ROW_OF_NAMES } Role;

bool header_is_label(const Words *words, const TableCell *cell, const char *meaning)
{
    if (cell->kind != CELL_TEXT || cell->length > LONGEST_LABEL || g_ascii_isdigit(*cell->text))
        return false;
    g_autoptr(GString) label = g_string_new(cell->text);
    g_string_replace(label, "：", ":", 0);
    size_t end = strcspn(label->str, ":=(" G_CSET_DIGITS);
    /* SUM0042 is a code. */
    if (g_ascii_isdigit(label->str[end]) && g_ascii_isalpha(label->str[end - 1]))
        return false;
    return words_say(words, g_string_truncate(label, end)->str, meaning);
}

static bool is_summary_label(const Words *words, const TableCell *cell)
{
    return header_is_label(words, cell, "total") || header_is_label(words, cell, "limit");
}

bool header_is_summary(const Words *words, const TableRow *row, int key)
{
    const TableCell *cell = table_cell(row, key);
    if (cell->length > LONGEST_COUNT || cell->text[strspn(cell->text, G_CSET_DIGITS)])
        return is_summary_label(words, cell);
    bool first = true;
    for (int column = 0; column < (int)row->count && (first || column < key); column++) {
        if (is_summary_label(words, &row->cells[column]))
            return true;
        first &= row->cells[column].length == 0;
    }
    return false;
}

static bool is_bracketed(const TableCell *cell)
{
    return cell->length > 2 && strchr("([", cell->text[0]) && strchr(")]", cell->text[cell->length - 1]);
}

static bool is_unit(const Words *words, const TableCell *cell)
{
    return is_bracketed(cell) || words_say(words, cell->text, "unit");
}

static bool is_gap(const TableRow *header, int column)
{
    return table_cell(header, column)->length == 0 || table_cell(header, column)->spanned;
}

/* What says nothing new: an empty cell, a dash, or the lower half of a merged cell. */
static bool is_silent(const Words *words, const TableRow *header, const TableRow *below, int column)
{
    const TableCell *cell = table_cell(below, column);
    return cell->length == 0 || strcmp(cell->text, table_cell(header, column)->text) == 0 ||
           words_say(words, cell->text, "nothing");
}

static Role role_of(const TableRow *header, const TableRow *below, const Words *words, int key,
                    const char *meanings)
{
    bool units = true;
    bool parts = true;
    bool grouped = false;
    bool labelled = false;
    for (int column = 0; column < (int)below->count; column++) {
        const TableCell *cell = &below->cells[column];
        if (is_silent(words, header, below, column))
            continue;
        labelled |= column <= key && header_is_label(words, cell, "unit_row");
        units &= is_unit(words, cell);
        parts &= (is_gap(header, column) || is_gap(header, column + 1) || is_unit(words, cell)) &&
                 !words_say(words, cell->text, "pass") && !words_say(words, cell->text, "fail");
        grouped |= is_gap(header, column);
    }
    if (heading_rank(words, table_cell(below, key), meanings) >= 0)
        return is_silent(words, header, below, key) ? ROW_OF_PARTS : ROW_OF_NAMES;
    if (labelled || units)
        return ROW_OF_UNITS;
    return parts && grouped ? ROW_OF_PARTS : ROW_OF_DATA;
}

static char *join(const TableCell *above, const TableCell *below, Role role, const Words *words)
{
    if (above->length == 0)
        return g_strdup(below->text);
    if (role == ROW_OF_NAMES)
        return g_strconcat(above->text, HEADING_OR, below->text, NULL);
    bool unit = (role == ROW_OF_UNITS || is_unit(words, below)) && !is_bracketed(below);
    return g_strdup_printf(unit ? "%s (%s)" : "%s %s", above->text, below->text);
}

bool header_join(Batch *header, const TableRow *below, const Words *words, int key, const char *meanings)
{
    TableRow top = batch_row(header, 0);
    Role role = role_of(&top, below, words, key, meanings);
    if (role == ROW_OF_DATA)
        return false;
    Batch joined;
    batch_init(&joined);
    bool fits = true;
    const TableCell *group = table_cell(&top, -1);
    for (int column = 0; fits && column < (int)MAX(top.count, below->count); column++) {
        TableCell cell = *table_cell(&top, column);
        const TableCell *part = table_cell(below, column);
        bool silent = is_silent(words, &top, below, column) || header_is_label(words, part, "unit_row");
        /* In a text file, the name of a group stands above its first part alone. */
        if (cell.length || silent || role != ROW_OF_PARTS)
            group = table_cell(&top, column);
        g_autofree char *text = silent ? NULL : join(group, part, role, words);
        bool undecoded = group->kind == CELL_UNDECODED || part->kind == CELL_UNDECODED;
        if (text)
            cell = (TableCell){.text = text,
                               .length = strlen(text),
                               .kind = undecoded ? CELL_UNDECODED : CELL_TEXT,
                               .spanned = part->spanned};
        fits = batch_add(&joined, (size_t)column, cell);
    }
    batch_end_row(&joined, top.number, false);
    batch_clear(fits ? header : &joined);
    if (fits)
        *header = joined;
    return fits;
}
