#include "server/platform/tables/layout.h"

#include "server/platform/tables/heading.h"

#include <string.h>

enum { SAMPLE_ROWS = 100, HEADER_ROWS = 50 };

typedef struct {
    const Batch *batch;
    const TableKey *key;
    guint rows;
    int width;
    int fits[TABLE_MAX_COLUMNS];
    guint first_fit[TABLE_MAX_COLUMNS]; /* `rows` when nothing fits */
    int fullest;                        /* the column in which most fits */
} Sample;

static const TableCell *cell_at(const Sample *sample, guint index, int column)
{
    TableRow row = batch_row(sample->batch, index);
    return table_cell(&row, column);
}

/* A serial that a spreadsheet has damaged counts, so that it is reported and not passed over. */
static bool fits(const TableKey *key, const TableCell *cell)
{
    if (!key->fits || cell->length == 0 || (cell->kind != CELL_TEXT && cell->kind != CELL_NUMBER))
        return key->fits && cell->kind == CELL_ROUNDED;
    g_autofree char *damage = table_code_fault(cell);
    if (damage || key->fits(cell->text, key->user))
        return true;
    damage = table_lost_zeros(cell, key->fits, key->user);
    return damage;
}

static void survey(Sample *sample)
{
    for (int column = 0; column < TABLE_MAX_COLUMNS; column++)
        sample->first_fit[column] = sample->rows;
    for (guint i = 0; i < sample->rows; i++) {
        TableRow row = batch_row(sample->batch, i);
        sample->width = MAX(sample->width, (int)row.count);
        for (size_t column = 0; column < row.count; column++)
            if (fits(sample->key, &row.cells[column]) && sample->fits[column]++ == 0)
                sample->first_fit[column] = i;
    }
    for (int column = 0; column < sample->width; column++)
        if (sample->fits[column] > sample->fits[sample->fullest])
            sample->fullest = column;
}

/* Whether the cell reads as a header or a title, and not as a mistyped serial. In a list of one column
 * it takes more: a single unknown word there is as likely a bad line. */
static bool is_wording(const TableCell *cell, bool in_list)
{
    if (cell->kind == CELL_UNDECODED)
        return strspn(cell->text, "0123456789") < 4;
    int letters = 0;
    int digits = 0;
    int run = 0;
    bool word = false;
    bool foreign = false;
    for (const char *at = cell->text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        bool letter = g_unichar_isalpha(character);
        run = letter ? run + 1 : 0;
        word |= run >= 4 || (run >= 2 && g_unichar_iswide(character));
        foreign |= letter && g_unichar_iswide(character);
        letters += letter;
        digits += g_unichar_isdigit(character);
    }
    if (word && strchr(cell->text, ' '))
        return true;
    return letters > 2 * digits && (!in_list || foreign || strpbrk(cell->text, " _#"));
}

static bool refuse_choice(const Sample *sample, int header, int first, int second, GError **error)
{
    TableRow row = header >= 0 ? batch_row(sample->batch, (guint)header) : (TableRow){0};
    g_autofree char *one = heading_describe(&row, first);
    g_autofree char *other = heading_describe(&row, second);
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                "both %s and %s may be meant; set --column to the letter of one", one, other);
    return false;
}

/* The best-named column of a row, or -1. A name does not count when only another column's contents fit:
 * "S/N" also heads running numbers. */
static int named_column(const Sample *sample, guint index, const char *names, int *rival)
{
    TableRow row = batch_row(sample->batch, index);
    int best = -1;
    int best_rank = G_MAXINT;
    for (int column = 0; column < (int)row.count; column++) {
        bool believed = sample->key->column || sample->fits[column] || !sample->fits[sample->fullest];
        int rank =
            believed && index < sample->first_fit[column] ? heading_rank(&row.cells[column], names) : -1;
        if (rank >= 0 && rank <= best_rank) {
            *rival = rank == best_rank ? best : -1;
            best = column;
            best_rank = rank;
        }
    }
    return best;
}

/* The widest row with the name, and of those the first: a title may be that word too. */
static bool find_by_name(const Sample *sample, const char *names, Layout *layout, GError **error)
{
    size_t widest = 0;
    int rival = -1;
    for (guint i = 0; i < MIN(sample->rows, HEADER_ROWS); i++) {
        int other = -1;
        size_t width = batch_row(sample->batch, i).count;
        int column = width > widest ? named_column(sample, i, names, &other) : -1;
        if (column >= 0) {
            *layout = (Layout){.column = column, .header = (int)i, .first_row = i + 1, .named = true};
            widest = width;
            rival = other;
        }
    }
    return rival < 0 || refuse_choice(sample, layout->header, rival, layout->column, error);
}

/* Without a known header, only wording above the first serial is passed over. */
static void place_header(const Sample *sample, Layout *layout)
{
    guint first_fit = sample->first_fit[layout->column];
    bool in_list = sample->width == 1;
    if (first_fit == sample->rows)
        first_fit = in_list || sample->rows == 1 ? 0 : 1;
    for (guint i = 0; i < first_fit; i++) {
        if (is_wording(cell_at(sample, i, layout->column), in_list)) {
            layout->header = (int)i;
            layout->first_row = i + 1;
        } else if (in_list) {
            break;
        }
    }
}

static bool refuse_missing(const Sample *sample, const char *names, GError **error)
{
    TableRow widest = {0};
    for (guint i = 0; i < sample->rows; i++)
        if (batch_row(sample->batch, i).count > widest.count)
            widest = batch_row(sample->batch, i);
    g_autoptr(GString) seen = g_string_new(NULL);
    for (int column = 0; column < MIN((int)widest.count, 8); column++) {
        g_autofree char *name = heading_describe(&widest, column);
        g_string_append_printf(seen, "%s%s", column ? ", " : "", name);
    }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_MISSING,
                "no column is headed \"%.*s\"%s; set --column. Row %" G_GINT64_FORMAT " has %s%s",
                (int)strcspn(names, "|"), names,
                sample->key->fits && !sample->key->column ? " or holds serials" : "", widest.number,
                seen->str, widest.count > 8 ? " and more" : "");
    return false;
}

static bool find_by_place(const Sample *sample, const char *names, Layout *layout, GError **error)
{
    layout->column = heading_place(sample->key->column);
    if (layout->column < 0 || layout->column >= sample->width)
        return refuse_missing(sample, names, error);
    place_header(sample, layout);
    if (layout->first_row == 0 && heading_rank(cell_at(sample, 0, layout->column), heading_serial_names) >= 0)
        *layout = (Layout){.column = layout->column, .first_row = 1, .named = true};
    return true;
}

static bool find_by_contents(const Sample *sample, const char *names, Layout *layout, GError **error)
{
    int most = sample->fits[sample->fullest];
    if (!sample->key->fits || (most == 0 && sample->width > 1))
        return refuse_missing(sample, names, error);
    layout->column = sample->fullest;
    place_header(sample, layout);
    for (int column = 0; column < sample->width; column++)
        if (column != layout->column && 2 * sample->fits[column] >= most)
            return refuse_choice(sample, layout->header, MIN(column, layout->column),
                                 MAX(column, layout->column), error);
    return true;
}

bool layout_find(const Batch *batch, const TableKey *key, Layout *layout, GError **error)
{
    *layout = (Layout){.header = -1};
    if (batch->rows->len == 0)
        return true;
    Sample sample = {.batch = batch, .key = key, .rows = MIN(batch->rows->len, SAMPLE_ROWS)};
    survey(&sample);
    const char *names = key->column ? key->column : key->names ? key->names : heading_serial_names;
    /* A number is a place even where some cell holds that number. */
    bool numbered = key->column && !key->column[strspn(key->column, "0123456789")];
    bool found = numbered || find_by_name(&sample, names, layout, error);
    if (found && !layout->named)
        found = (key->column ? find_by_place : find_by_contents)(&sample, names, layout, error);
    layout->filled = sample.fits[sample.fullest] > 0;
    return found;
}
