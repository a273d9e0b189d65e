#include "server/platform/tables/reader.h"

#include "server/platform/tables/header.h"
#include "server/platform/tables/heading.h"
#include "server/platform/tables/layout.h"
#include "server/platform/tables/notices.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { ROWS_AHEAD = 100 };

struct TableReader {
    Source *source;
    const Words *words;
    int own_fd;
    Batch batch;
    guint next;
    bool ended;
    GError *failure; /* waits until the rows before it have been read */
    Legacy legacy;

    bool found;
    Layout layout;
    Batch head; /* the rows above the data, as they stand in the file */
    TableRow header;
    int last_across; /* -1 without such a column */

    TableRow whole, row; /* as in the file, and as given out */
    int next_across;     /* in `whole`; 0 when all its serials have been given */
    TableCell cells[TABLE_MAX_COLUMNS];

    GPtrArray *notices;
    RowList summaries, hidden;
    bool has_failure; /* a row of data has had a word for a fail */
};

TableReader *table_reader_open_fd(int fd, const TableOptions *options, GError **error)
{
    Source *source = source_open(fd, options ? options : &(TableOptions){0}, error);
    if (!source)
        return NULL;
    TableReader *reader = g_new0(TableReader, 1);
    reader->source = source;
    reader->words = options ? options->words : NULL;
    reader->own_fd = reader->last_across = -1;
    reader->notices = g_ptr_array_new_with_free_func(g_free);
    batch_init(&reader->batch);
    batch_init(&reader->head);
    return reader;
}

TableReader *table_reader_open(const char *path, const TableOptions *options, GError **error)
{
    if (strcmp(path, "-") == 0)
        return table_reader_open_fd(STDIN_FILENO, options, error);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot open %s: %s", path, g_strerror(errno));
        return NULL;
    }
    TableReader *reader = table_reader_open_fd(fd, options, error);
    if (reader)
        reader->own_fd = fd;
    else
        close(fd);
    return reader;
}

void table_reader_free(TableReader *reader)
{
    if (!reader)
        return;
    reader->source->free(reader->source);
    if (reader->own_fd >= 0)
        close(reader->own_fd);
    batch_clear(&reader->batch);
    batch_clear(&reader->head);
    layout_clear(&reader->layout);
    g_clear_error(&reader->failure);
    g_ptr_array_unref(reader->notices);
    g_free(reader);
}

static void read_ahead(TableReader *reader)
{
    while (!reader->ended && reader->batch.rows->len < ROWS_AHEAD)
        reader->ended = !reader->source->fill(reader->source, &reader->batch, &reader->failure);
    /* Once a word has shown the encoding, it stays. */
    bool settled = reader->found && legacy_encoding(&reader->legacy);
    for (guint i = 0; !settled && i < reader->batch.cells->len; i++)
        legacy_survey(&reader->legacy, reader->words, &g_array_index(reader->batch.cells, TableCell, i));
    batch_decode(&reader->batch, &reader->legacy);
}

static bool find_layout(TableReader *reader, const TableKey *key, Layout *layout, GError **error)
{
    read_ahead(reader);
    if (!reader->failure)
        return layout_find(&reader->batch, key, reader->words, layout, error);
    g_propagate_error(error, g_steal_pointer(&reader->failure));
    return false;
}

static void select_sheet(TableReader *reader, guint sheet)
{
    batch_clear(&reader->batch);
    batch_init(&reader->batch);
    reader->ended = false;
    reader->source->select(reader->source, sheet);
}

/* How surely the selected sheet holds the table, from 0 for an empty one; -1 on error. */
static int weigh_sheet(TableReader *reader, const TableKey *key, GError **error)
{
    enum { EMPTY, OTHER, HEADER, HEADER_AND_ROWS, SERIALS };
    g_auto(Layout) layout = {0};
    g_autoptr(GError) cause = NULL;
    if (!find_layout(reader, key, &layout, &cause) && cause->code != TABLE_ERROR_UNCLEAR &&
        cause->code != TABLE_ERROR_MISSING) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return -1;
    }
    if (layout.filled)
        return SERIALS;
    if (layout.named)
        return layout.first_row < reader->batch.rows->len ? HEADER_AND_ROWS : HEADER;
    return reader->batch.rows->len ? OTHER : EMPTY;
}

/* Notes and empty sheets are passed over, but of two sheets with data neither is chosen silently. */
static bool choose_sheet(TableReader *reader, const TableKey *key, GError **error)
{
    const GPtrArray *names = reader->source->sheet_names;
    guint best = 0;
    guint rival = 0;
    int best_weight = 0;
    g_autoptr(GPtrArray) filled = g_ptr_array_new();
    for (guint sheet = 0; sheet < names->len; sheet++) {
        select_sheet(reader, sheet);
        int weight = weigh_sheet(reader, key, error);
        if (weight < 0)
            return false;
        if (weight > 0)
            g_ptr_array_add(filled, names->pdata[sheet]);
        if (weight > best_weight) {
            best = rival = sheet;
            best_weight = weight;
        } else if (weight == best_weight && weight > 0) {
            rival = sheet;
        }
    }
    select_sheet(reader, best);
    g_ptr_array_remove(filled, names->pdata[best]);
    notices_name_sheets(reader->notices, filled, false);
    if (rival != best)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                    "both sheet \"%s\" and sheet \"%s\" may be meant; set --sheet to one",
                    (char *)names->pdata[best], (char *)names->pdata[rival]);
    return rival == best;
}

static void keep_head(TableReader *reader)
{
    for (guint i = 0; i < reader->layout.first_row; i++) {
        TableRow row = batch_row(&reader->batch, i);
        for (size_t column = 0; column < row.count; column++)
            batch_add(&reader->head, column, row.cells[column]);
        batch_end_row(&reader->head, row.number, false);
    }
    if (reader->layout.header >= 0)
        reader->header = batch_row(&reader->layout.names, 0);
    for (int column = 0; column < TABLE_MAX_COLUMNS; column++)
        if (reader->layout.across[column])
            reader->last_across = column;
}

int table_reader_find(TableReader *reader, const TableKey *key, GError **error)
{
    const GPtrArray *sheets = reader->source->sheet_names;
    if ((sheets && sheets->len > 1 && !choose_sheet(reader, key, error)) ||
        !find_layout(reader, key, &reader->layout, error))
        return -1;
    reader->found = true;
    reader->next = reader->layout.first_row;
    keep_head(reader);
    if (sheets)
        notices_name_sheets(reader->notices, reader->source->hidden_sheet_names, true);
    if (table_reader_is_empty(reader))
        notices_add(reader->notices, "the file is empty");
    notices_explain_layout(reader->notices, &reader->layout, &reader->head, key);
    return reader->layout.column;
}

const TableRow *table_reader_header(const TableReader *reader)
{
    return reader->header.count ? &reader->header : NULL;
}

bool table_reader_is_empty(const TableReader *reader)
{
    return reader->batch.rows->len == 0;
}

bool table_reader_is_across(const TableReader *reader, int column)
{
    return reader->found && reader->layout.across[column];
}

bool table_reader_peek(const TableReader *reader, guint index, TableRow *row)
{
    bool there = reader->next + index < reader->batch.rows->len;
    if (there)
        *row = batch_row(&reader->batch, reader->next + index);
    return there;
}

bool table_reader_above(const TableReader *reader, guint index, TableRow *row)
{
    bool there = reader->found && (int)index < reader->layout.header;
    if (there)
        *row = batch_row(&reader->head, index);
    return there;
}

GStrv table_reader_notices(const TableReader *reader)
{
    GPtrArray *all = g_ptr_array_new();
    for (guint i = 0; i < reader->notices->len; i++)
        g_ptr_array_add(all, g_strdup(reader->notices->pdata[i]));
    g_autofree char *summaries = row_list_describe(&reader->summaries);
    g_autofree char *hidden = row_list_describe(&reader->hidden);
    if (legacy_encoding(&reader->legacy))
        notices_add(all, "read the text as %s, because it has known words in that encoding",
                    legacy_encoding(&reader->legacy));
    if (summaries)
        notices_add(all, "passed over the totals or limits in %s", summaries);
    if (hidden)
        notices_add(all, "read %" G_GINT64_FORMAT " hidden or filtered row%s like the others: %s",
                    reader->hidden.count, reader->hidden.count == 1 ? "" : "s", hidden);
    g_ptr_array_add(all, NULL);
    return (GStrv)g_ptr_array_free(all, FALSE);
}

char table_reader_separator(const TableReader *reader)
{
    return reader->source->separator;
}

bool table_reader_counts_from_1904(const TableReader *reader)
{
    return reader->source->counts_from_1904;
}

static bool is_same(const TableRow *one, const TableRow *other)
{
    for (size_t i = 0; one->count == other->count && i < one->count; i++)
        if (strcmp(one->cells[i].text, other->cells[i].text) != 0)
            return false;
    return one->count == other->count;
}

/* The row's first word for a fail, or NULL. In totals, "Fail" before a number only names a count. */
static const char *failure_in(const TableReader *reader, const TableRow *row, bool in_totals)
{
    for (int column = 0; column < (int)row->count; column++) {
        const TableCell *cell = &row->cells[column];
        if (column != reader->layout.column && cell->length && !g_ascii_isdigit(*cell->text) &&
            !(in_totals && g_ascii_isdigit(*table_cell(row, column + 1)->text)) &&
            words_say(reader->words, cell->text, "fail"))
            return cell->text;
    }
    return NULL;
}

/* Totals are passed over, so they must not be the only place that tells of a failure. */
static bool totals_agree(TableReader *reader, const TableRow *row, GError **error)
{
    const char *word = reader->found && !reader->has_failure ? failure_in(reader, row, false) : NULL;
    if (!word || !header_is_summary(reader->words, row, reader->layout.column)) {
        reader->has_failure |= word != NULL;
        return true;
    }
    word = failure_in(reader, row, true);
    if (word)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                    "the totals in row %" G_GINT64_FORMAT " say \"%s\", but no row above does; "
                    "write the verdict in each module's row, or remove the totals",
                    (gint64)row->number, word);
    return !word;
}

/* The head stands again on each further sheet or page, and where files were joined. */
static bool is_data(TableReader *reader, const TableRow *row)
{
    for (guint i = 0; i < reader->head.rows->len; i++) {
        TableRow known = batch_row(&reader->head, i);
        if (is_same(row, &known))
            return false;
    }
    if (reader->found && header_is_summary(reader->words, row, reader->layout.column)) {
        row_list_add(&reader->summaries, row->number);
        return false;
    }
    if (row->hidden)
        row_list_add(&reader->hidden, row->number);
    return true;
}

static bool read_row(TableReader *reader, GError **error)
{
    do {
        if (reader->next == reader->batch.rows->len) {
            batch_drain(&reader->batch);
            reader->next = 0;
            read_ahead(reader);
        }
        if (reader->batch.rows->len == 0) {
            if (reader->failure)
                g_propagate_error(error, g_steal_pointer(&reader->failure));
            return false;
        }
        reader->whole = batch_row(&reader->batch, reader->next++);
        if (!totals_agree(reader, &reader->whole, error))
            return false;
    } while (!is_data(reader, &reader->whole));
    return true;
}

/* The first column from `from` on that holds a module of the row, or 0. */
static int find_across(const TableReader *reader, int from)
{
    for (int column = from; column <= reader->last_across; column++) {
        const TableCell *cell = table_cell(&reader->whole, column);
        if (reader->layout.across[column] && cell->length && !cell->spanned &&
            !words_say(reader->words, cell->text, "nothing"))
            return column;
    }
    return 0;
}

/* The row as it would be if it had the serial of `from` alone. */
static const TableRow *unfold(TableReader *reader, int from)
{
    reader->row = reader->whole;
    reader->row.cells = reader->cells;
    for (int column = 0; column < (int)reader->whole.count; column++)
        reader->cells[column] = *table_cell(&reader->whole, column == reader->layout.column ? from
                                                            : reader->layout.across[column] ? -1
                                                                                            : column);
    while (reader->row.count > 1 && reader->cells[reader->row.count - 1].length == 0)
        reader->row.count--;
    reader->next_across = find_across(reader, from + 1);
    return &reader->row;
}

const TableRow *table_reader_next(TableReader *reader, GError **error)
{
    if (reader->next_across)
        return unfold(reader, reader->next_across);
    if (!read_row(reader, error))
        return NULL;
    if (reader->last_across < 0)
        return &reader->whole;
    int key = reader->layout.column;
    bool begins_later = table_cell(&reader->whole, key)->length == 0 && find_across(reader, key + 1);
    return unfold(reader, begins_later ? find_across(reader, key + 1) : key);
}
