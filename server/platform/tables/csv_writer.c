/* CSV as in RFC 4180. */
#include "server/platform/tables/encoder.h"
#include "server/platform/tables/guard.h"

#include <csv.h>
#include <string.h>

enum { PIECE_BYTES = 32 << 10 };

typedef struct {
    TableWriter writer;
    GString *piece;
} CsvWriter;

static bool stays_as_it_is(const char *value, ColumnKind kind)
{
    if (kind == COLUMN_NUMBER && encoder_is_number(value))
        return true;
    if (kind == COLUMN_TIME && g_ascii_isdigit(*value))
        return true;
    return !guard_is_needed(value, strlen(value));
}

static void add_cell(CsvWriter *csv, size_t column, const char *value, ColumnKind kind)
{
    if (column)
        g_string_append_c(csv->piece, ',');
    g_autofree char *guarded = NULL;
    if (csv->writer.output.format == TABLE_CSV && !stays_as_it_is(value, kind))
        value = guarded = g_strconcat("'", value, NULL);
    /* Where the semicolon or the tab is the separator, unquoted text after one would be a cell. */
    if (!strpbrk(value, "\",;|\t\r\n")) {
        g_string_append(csv->piece, value);
        return;
    }
    size_t had = csv->piece->len;
    size_t size = csv_write(NULL, 0, value, strlen(value));
    g_string_set_size(csv->piece, had + size);
    csv_write(csv->piece->str + had, size, value, strlen(value));
}

static bool flush(TableWriter *writer, GError **error)
{
    GString *piece = ((CsvWriter *)writer)->piece;
    bool done = piece->len == 0 || writer->output.sink(piece->str, piece->len, writer->output.user, error);
    g_string_truncate(piece, 0);
    return done;
}

static bool add_row(TableWriter *writer, const char *const *values, GError **error)
{
    CsvWriter *csv = (CsvWriter *)writer;
    for (size_t i = 0; writer->output.columns[i].name; i++)
        add_cell(csv, i, values[i] ? values[i] : "", writer->output.columns[i].kind);
    g_string_append(csv->piece, "\r\n");
    return csv->piece->len < PIECE_BYTES || flush(writer, error);
}

static void csv_writer_free(TableWriter *writer)
{
    g_string_free(((CsvWriter *)writer)->piece, TRUE);
    g_free(writer);
}

TableWriter *csv_writer_new(const TableOutput *output)
{
    CsvWriter *csv = g_new(CsvWriter, 1);
    csv->writer = (TableWriter){.output = *output, .row = add_row, .finish = flush, .free = csv_writer_free};
    csv->piece = g_string_new(output->format == TABLE_CSV ? "\ufeff" : "");
    for (size_t i = 0; output->columns[i].name; i++)
        add_cell(csv, i, output->columns[i].name, COLUMN_TEXT);
    g_string_append(csv->piece, "\r\n");
    return &csv->writer;
}
