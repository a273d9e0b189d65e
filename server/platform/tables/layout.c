#include "server/platform/tables/layout.h"

#include "server/platform/tables/header.h"
#include "server/platform/tables/heading.h"
#include "server/platform/tables/sample.h"

#include <string.h>

enum { HEADER_ROWS = 50, MOST_ROWS_IN_HEADER = 6, MOST_SERIALS_ABOVE = 2, MOST_DIGITS_IN_HEADER = 4 };

static const char *meanings_of(const TableKey *key)
{
    return key->meanings ? key->meanings : "serial";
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
    if (sample->key->pasted) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                    "both %s and %s may be meant; remove one of them, or remove the header to have both read",
                    one, other);
        return false;
    }
    g_autoptr(GString) all = g_string_new(NULL);
    for (int column = 0; sample->key->across && sample->fits[first] && column < sample->width; column++) {
        g_autofree char *letters = sample->fits[column] ? heading_letters(column) : NULL;
        if (letters)
            g_string_append_printf(all, "%s%s", all->len ? "," : ", or to ", letters);
    }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                "both %s and %s may be meant; set --column to the letter of one%s%s", one, other, all->str,
                all->len ? " if each cell is another module" : "");
    return false;
}

static int rank_of(const Sample *sample, const TableCell *cell)
{
    if (cell->spanned)
        return -1;
    if (!sample->key->column)
        return heading_rank(sample->words, cell, meanings_of(sample->key));
    /* The rows of a header are not yet joined here. */
    g_auto(GStrv) names = g_strsplit(sample->key->column, HEADING_OR, 2);
    return heading_is(cell, sample->key->column) || (*names && heading_is(cell, *names)) ? 0 : -1;
}

/* The best-named column of a row, or -1. A name does not count when only another column's contents fit:
 * "S/N" also heads running numbers. */
static int named_column(const Sample *sample, guint index, int *rival)
{
    TableRow row = batch_row(sample->batch, index);
    int best = -1;
    int best_rank = G_MAXINT;
    for (int column = 0; column < (int)row.count; column++) {
        bool believed = sample->key->column || sample->fits[column] || !sample->fits[sample->fullest];
        int rank = believed && index < sample->first_fit[column] ? rank_of(sample, &row.cells[column]) : -1;
        if (rank >= 0 && rank <= best_rank) {
            *rival = rank == best_rank ? best : -1;
            best = column;
            best_rank = rank;
        }
    }
    return best;
}

/* The widest row with the name, and of those the first: a title may be that word too. Directly below it, a
 * wider row with the name is the header's second row. */
static bool find_by_name(const Sample *sample, Layout *layout, GError **error)
{
    size_t widest = 0;
    int rival = -1;
    for (guint i = 0; i < MIN(sample->rows, HEADER_ROWS); i++) {
        int other = -1;
        TableRow row = batch_row(sample->batch, i);
        int column = table_row_width(&row) > widest ? named_column(sample, i, &other) : -1;
        if (column < 0 || (widest > 1 && column == layout->column && layout->header + 1 == (int)i))
            continue;
        layout->column = column;
        layout->header = (int)i;
        layout->named = true;
        widest = table_row_width(&row);
        rival = other;
    }
    return rival < 0 || refuse_choice(sample, layout->header, rival, layout->column, error);
}

static int count_digits(const char *text)
{
    int digits = 0;
    for (; *text; text++)
        digits += g_ascii_isdigit(*text);
    return digits;
}

static bool may_be_header(const Sample *sample, guint index, int key)
{
    TableRow row = batch_row(sample->batch, index);
    const TableCell *cell = table_cell(&row, key);
    bool known = false;
    for (size_t column = 0; column < row.count; column++) {
        const char *text = row.cells[column].text;
        if (words_say(sample->words, text, "pass") || words_say(sample->words, text, "fail"))
            return false;
        known |= heading_rank(sample->words, &row.cells[column], NULL) >= 0;
    }
    if (sample->width > 1 &&
        (header_is_label(sample->words, cell, "unit_row") || header_is_summary(sample->words, &row, key)))
        return false;
    bool lettered =
        cell->length && count_digits(cell->text) <= MOST_DIGITS_IN_HEADER && !sample->fits_in_row[index];
    return is_wording(cell, sample->width == 1) ||
           (lettered && (known || sample_is_numbered(cell, table_cell(&row, key + 1), 2)));
}

/* Without a known header, only wording above the first serial is passed over. */
static void place_header(const Sample *sample, Layout *layout)
{
    guint first_fit = sample->first_fit[layout->column];
    bool in_list = sample->width == 1;
    if (first_fit == sample->rows)
        first_fit = in_list || sample->rows == 1 ? 0 : 1;
    for (guint i = 0; i < first_fit; i++) {
        if (may_be_header(sample, i, layout->column))
            layout->header = (int)i;
        else if (in_list)
            break;
    }
}

static bool refuse_missing(const Sample *sample, GError **error)
{
    const char *names = sample->key->column ? sample->key->column : meanings_of(sample->key);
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

static bool find_by_place(const Sample *sample, int column, Layout *layout, GError **error)
{
    layout->column = column;
    if (column < 0 || column >= sample->width)
        return refuse_missing(sample, error);
    place_header(sample, layout);
    if (layout->header < 0 && heading_rank(sample->words, sample_cell(sample, 0, column), "serial") >= 0)
        layout->header = 0;
    layout->named =
        layout->header >= 0 &&
        heading_rank(sample->words, sample_cell(sample, (guint)layout->header, column), "serial") >= 0;
    return true;
}

static bool is_full(const Sample *sample, int column)
{
    return 2 * sample->fits[column] >= sample->fits[sample->fullest];
}

static bool find_by_contents(const Sample *sample, Layout *layout, GError **error)
{
    if (!sample->key->fits || (sample->fits[sample->fullest] == 0 && sample->width > 1))
        return refuse_missing(sample, error);
    while (!is_full(sample, layout->column))
        layout->column++;
    place_header(sample, layout);
    return true;
}

static void read_header(const Sample *sample, Layout *layout)
{
    TableRow header = batch_row(sample->batch, (guint)layout->header);
    for (size_t i = 0; i < header.count; i++)
        batch_add(&layout->names, i, header.cells[i]);
    batch_end_row(&layout->names, header.number, false);
    layout->first_row = (guint)layout->header + 1;
    guint end = MIN(sample->rows, (guint)layout->header + MOST_ROWS_IN_HEADER);
    for (guint i = layout->first_row; i < end && !sample->fits_in_row[i]; i++) {
        TableRow row = batch_row(sample->batch, i);
        if (header_join(&layout->names, &row, sample->words, layout->column, meanings_of(sample->key)))
            layout->first_row = i + 1;
        else if (!header_is_summary(sample->words, &row, layout->column))
            break;
    }
}

/* More than a few serials above the header are another table. */
static bool check_above(const Sample *sample, const Layout *layout, GError **error)
{
    int serials = 0;
    size_t length = sample_serial_length(sample, layout->column);
    for (int i = 0; i < layout->header; i++)
        for (int column = 0; sample->fits_in_row[i] && column < sample->width; column++)
            serials += length && sample_cell(sample, (guint)i, column)->length == length &&
                       sample->first_fit[column] <= (guint)i;
    if (serials > MOST_SERIALS_ABOVE)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                    "there are %d serials above the header in row %" G_GINT64_FORMAT
                    "; give each table a file or a sheet of its own",
                    serials, batch_row(sample->batch, (guint)layout->header).number);
    return serials <= MOST_SERIALS_ABOVE;
}

/* The id of a product, a lot or a box can look like a serial, but its header says what it is. */
static bool is_headed_otherwise(const Sample *sample, const Layout *layout, int column)
{
    if (!layout->named)
        return false;
    TableRow header = batch_row(&layout->names, 0);
    const TableCell *cell = table_cell(&header, column);
    return heading_rank(sample->words, cell, NULL) >= 0 &&
           heading_rank(sample->words, cell, "serial|range") < 0;
}

static bool check_rivals(const Sample *sample, Layout *layout, GError **error)
{
    for (int column = 0; !sample->key->column && column < sample->width; column++) {
        if (column == layout->column || layout->across[column] || !sample->fits[column])
            continue;
        if (sample->key->pasted && layout->header < 0) {
            layout->across[column] = true;
            continue;
        }
        if (!layout->named && is_full(sample, column))
            return refuse_choice(sample, layout->header, MIN(column, layout->column),
                                 MAX(column, layout->column), error);
        if (layout->rival < 0 && !is_headed_otherwise(sample, layout, column))
            layout->rival = column;
    }
    return true;
}

static bool find_key(const Sample *sample, Layout *layout, GError **error)
{
    const char *wanted = sample->key->column;
    /* A number is a place even where some cell holds that number. */
    bool numbered = wanted && !wanted[strspn(wanted, G_CSET_DIGITS)];
    if (!numbered && !find_by_name(sample, layout, error))
        return false;
    if (layout->named)
        return true;
    return wanted ? find_by_place(sample, heading_place(wanted), layout, error)
                  : find_by_contents(sample, layout, error);
}

bool layout_find(const Batch *batch, const TableKey *key, const Words *words, Layout *layout, GError **error)
{
    *layout = (Layout){.header = -1, .rival = -1};
    batch_init(&layout->names);
    if (batch->rows->len == 0)
        return true;
    Sample sample = {.batch = batch, .key = key, .words = words};
    sample_survey(&sample);
    layout->filled = sample.fits[sample.fullest] > 0;
    int listed = key->across ? sample_listed_columns(key->column, layout) : -1;
    if (!(listed >= 0 ? find_by_place(&sample, listed, layout, error) : find_key(&sample, layout, error)))
        return false;
    if (layout->header >= 0)
        read_header(&sample, layout);
    if (layout->header >= 0 && key->across && listed < 0)
        sample_find_across(&sample, layout);
    return check_above(&sample, layout, error) && check_rivals(&sample, layout, error);
}

void layout_clear(Layout *layout)
{
    batch_clear(&layout->names);
}
