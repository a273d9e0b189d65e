#include "server/platform/tables/sample.h"

#include "server/platform/tables/header.h"
#include "server/platform/tables/heading.h"

#include <string.h>

const TableCell *sample_cell(const Sample *sample, guint index, int column)
{
    TableRow row = batch_row(sample->batch, index);
    return table_cell(&row, column);
}

/* A serial that a spreadsheet has damaged counts, so that it is reported and not passed over. */
static bool fits(const TableKey *key, const TableCell *cell)
{
    if (!key->fits || cell->length == 0 || cell->spanned)
        return false;
    if (cell->kind != CELL_TEXT && cell->kind != CELL_NUMBER)
        return cell->kind == CELL_ROUNDED;
    g_autofree char *damage = *cell->text == '#' ? NULL : table_code_fault(cell);
    if (damage || key->fits(cell->text, key->user))
        return true;
    damage = table_lost_zeros(cell, key->fits, key->user);
    return damage;
}

void sample_survey(Sample *sample)
{
    sample->rows = MIN(sample->batch->rows->len, SAMPLE_ROWS);
    for (int column = 0; column < TABLE_MAX_COLUMNS; column++)
        sample->first_fit[column] = sample->rows;
    for (guint i = 0; i < sample->rows; i++) {
        TableRow row = batch_row(sample->batch, i);
        sample->width = MAX(sample->width, (int)table_row_width(&row));
        for (int column = 0; column < (int)row.count; column++) {
            /* A preamble may give the first and the last serial of the list. */
            if (!fits(sample->key, &row.cells[column]) ||
                header_is_label(sample->words, table_cell(&row, column - 1), "range"))
                continue;
            sample->fits_in_row[i]++;
            if (sample->fits[column]++ == 0)
                sample->first_fit[column] = i;
        }
    }
    for (int column = 0; column < sample->width; column++)
        if (sample->fits[column] > sample->fits[sample->fullest])
            sample->fullest = column;
}

int sample_listed_columns(const char *list, Layout *layout)
{
    if (!list || !g_regex_match_simple("^[A-Z]{1,2}([:,][A-Z]{1,2})+$", list, G_REGEX_CASELESS, 0))
        return -1;
    g_auto(GStrv) ranges = g_strsplit(list, ",", -1);
    int first = G_MAXINT;
    for (char **range = ranges; *range; range++) {
        g_auto(GStrv) ends = g_strsplit(*range, ":", -1);
        int from = heading_place(ends[0]);
        int to = heading_place(ends[g_strv_length(ends) - 1]);
        for (int column = MIN(from, to); column <= MAX(from, to); column++)
            layout->across[column] = true;
        first = MIN(first, MIN(from, to));
    }
    layout->across[first] = false;
    return first;
}

bool sample_is_numbered(const TableCell *first, const TableCell *cell, int number)
{
    size_t stem = first->length;
    while (stem && g_ascii_isdigit(first->text[stem - 1]))
        stem--;
    guint64 found = 0;
    return g_ascii_string_to_unsigned(first->text + stem, 10, 1, 1, NULL, NULL) &&
           strncmp(first->text, cell->text, stem) == 0 &&
           g_ascii_string_to_unsigned(cell->text + stem, 10, 1, G_MAXINT, &found, NULL) &&
           (int)found == number;
}

size_t sample_serial_length(const Sample *sample, int column)
{
    return sample->fits[column] ? sample_cell(sample, sample->first_fit[column], column)->length : 0;
}

void sample_find_across(const Sample *sample, Layout *layout)
{
    TableRow header = batch_row(&layout->names, 0);
    const TableCell *first = table_cell(&header, layout->column);
    for (int column = layout->column + 1; column < TABLE_MAX_COLUMNS; column++) {
        const TableCell *cell = table_cell(&header, column);
        bool headed = cell->spanned || sample_is_numbered(first, cell, column - layout->column + 1);
        /* A second serial of the same module is of another scheme, and so seldom of the same length. */
        bool alike = sample_serial_length(sample, column) == sample_serial_length(sample, layout->column);
        if (!(sample->fits[column] ? alike && (headed || cell->length == 0) : headed))
            return;
        layout->across[column] = true;
    }
}
