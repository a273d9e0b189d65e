#include "server/platform/tables/reader.h"

#include "server/platform/tables/heading.h"
#include "server/platform/tables/layout.h"
#include "server/platform/tables/lines.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { START_BYTES = 32 << 10, ROWS_AHEAD = 100 };

struct TableReader {
    Source *source;
    int own_fd;
    Batch batch;
    guint next;
    bool ended;
    GError *failure; /* waits until the rows before it have been read */
    TableRow row;
    Batch header_cells;
    TableRow header;
    char *notice;
};

static bool refuse_other_formats(const GString *start, GError **error)
{
    static const struct {
        const char *magic, *what;
    } formats[] = {
        {"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password"},
        {"\x1f\x8b", "compressed with gzip"},
        {"%PDF-", "a PDF document"},
        {"<?xml", "XML"},
        {"<html", "a web page"},
        {"<!DOCTYPE", "a web page"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (g_ascii_strncasecmp(start->str, formats[i].magic, strlen(formats[i].magic)) == 0) {
            g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED, "the file is %s; save it as .xlsx or CSV",
                        formats[i].what);
            return false;
        }
    return true;
}

static Source *open_source(int fd, const TableOptions *options, GError **error)
{
    struct stat file;
    if (fstat(fd, &file) == 0 && S_ISREG(file.st_mode)) {
        if (file.st_size > TABLE_MAX_FILE_BYTES) {
            source_refuse_size(error);
            return NULL;
        }
        lseek(fd, 0, SEEK_SET);
    }
    g_autoptr(GString) start = g_string_new(NULL);
    for (size_t had = G_MAXSIZE; start->len != had && start->len < START_BYTES;) {
        had = start->len;
        if (!lines_read(fd, start, error))
            return NULL;
    }
    if (g_str_has_prefix(start->str, "PK\3\4"))
        return workbook_open(fd, start, options, error);
    return refuse_other_formats(start, error) ? delimited_open(fd, start, options, error) : NULL;
}

TableReader *table_reader_open_fd(int fd, const TableOptions *options, GError **error)
{
    Source *source = open_source(fd, options ? options : &(TableOptions){0}, error);
    if (!source)
        return NULL;
    TableReader *reader = g_new(TableReader, 1);
    *reader = (TableReader){.source = source, .own_fd = -1};
    batch_init(&reader->batch);
    batch_init(&reader->header_cells);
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
    batch_clear(&reader->header_cells);
    g_clear_error(&reader->failure);
    g_free(reader->notice);
    g_free(reader);
}

static void read_ahead(TableReader *reader, guint rows)
{
    while (!reader->ended && reader->batch.rows->len < rows)
        reader->ended = !reader->source->fill(reader->source, &reader->batch, &reader->failure);
}

static bool find_layout(TableReader *reader, const TableKey *key, Layout *layout, GError **error)
{
    read_ahead(reader, ROWS_AHEAD);
    if (!reader->failure)
        return layout_find(&reader->batch, key, layout, error);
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
    Layout layout = {0};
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
    for (guint sheet = 0; sheet < names->len; sheet++) {
        select_sheet(reader, sheet);
        int weight = weigh_sheet(reader, key, error);
        if (weight < 0)
            return false;
        if (weight > best_weight) {
            best = rival = sheet;
            best_weight = weight;
        } else if (weight == best_weight && weight > 0) {
            rival = sheet;
        }
    }
    select_sheet(reader, best);
    if (rival != best)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                    "both sheet \"%s\" and sheet \"%s\" may be meant; set --sheet to one",
                    (char *)names->pdata[best], (char *)names->pdata[rival]);
    return rival == best;
}

static void keep_header(TableReader *reader, TableRow header)
{
    for (size_t i = 0; i < header.count; i++)
        batch_add(&reader->header_cells, i, header.cells[i]);
    batch_end_row(&reader->header_cells, header.number);
    reader->header = batch_row(&reader->header_cells, 0);
}

int table_reader_find(TableReader *reader, const TableKey *key, GError **error)
{
    const GPtrArray *sheets = reader->source->sheet_names;
    Layout layout;
    if ((sheets && sheets->len > 1 && !choose_sheet(reader, key, error)) ||
        !find_layout(reader, key, &layout, error))
        return -1;
    if (layout.header >= 0)
        keep_header(reader, batch_row(&reader->batch, (guint)layout.header));
    if (layout.header >= 0 && !layout.named) {
        g_autofree char *name = heading_describe(&reader->header, layout.column);
        reader->notice = g_strdup_printf("took row %" G_GINT64_FORMAT " for the header, and read %s below it",
                                         reader->header.number, name);
    }
    if (table_reader_is_empty(reader))
        reader->notice = g_strdup("the file is empty");
    reader->next = layout.first_row;
    return layout.column;
}

const TableRow *table_reader_header(const TableReader *reader)
{
    return reader->header.count ? &reader->header : NULL;
}

bool table_reader_is_empty(const TableReader *reader)
{
    return reader->batch.rows->len == 0;
}

const char *table_reader_notice(const TableReader *reader)
{
    return reader->notice;
}

char table_reader_separator(const TableReader *reader)
{
    return reader->source->separator;
}

bool table_reader_counts_from_1904(const TableReader *reader)
{
    return reader->source->counts_from_1904;
}

/* The header stands again on each further sheet, and where files were joined. */
static bool repeats_header(const TableReader *reader, const TableRow *row)
{
    if (row->count != reader->header.count)
        return false;
    for (size_t i = 0; i < row->count; i++)
        if (strcmp(row->cells[i].text, reader->header.cells[i].text) != 0)
            return false;
    return true;
}

const TableRow *table_reader_next(TableReader *reader, GError **error)
{
    do {
        if (reader->next == reader->batch.rows->len) {
            batch_drain(&reader->batch);
            reader->next = 0;
            read_ahead(reader, ROWS_AHEAD);
        }
        if (reader->batch.rows->len == 0) {
            if (reader->failure)
                g_propagate_error(error, g_steal_pointer(&reader->failure));
            return NULL;
        }
        reader->row = batch_row(&reader->batch, reader->next++);
    } while (repeats_header(reader, &reader->row));
    return &reader->row;
}
