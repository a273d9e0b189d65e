#include "server/platform/tables/source.h"

#include <string.h>

typedef struct {
    gint64 number;
    guint first, count;
    bool hidden;
} Span;

enum { CHUNK_BYTES = 32 << 10 };

void batch_init(Batch *batch)
{
    *batch = (Batch){.text = g_string_chunk_new(CHUNK_BYTES),
                     .cells = g_array_new(FALSE, FALSE, sizeof(TableCell)),
                     .rows = g_array_new(FALSE, FALSE, sizeof(Span))};
}

void batch_clear(Batch *batch)
{
    g_clear_pointer(&batch->text, g_string_chunk_free);
    g_clear_pointer(&batch->cells, g_array_unref);
    g_clear_pointer(&batch->rows, g_array_unref);
}

void batch_drain(Batch *batch)
{
    if (batch->rows->len == 0)
        return;
    GStringChunk *old = batch->text;
    batch->text = g_string_chunk_new(CHUNK_BYTES);
    g_array_set_size(batch->rows, 0);
    g_array_remove_range(batch->cells, 0, batch->row_start);
    batch->row_start = 0;
    for (guint i = 0; i < batch->cells->len; i++) {
        TableCell *cell = &g_array_index(batch->cells, TableCell, i);
        cell->text = g_string_chunk_insert_len(batch->text, cell->text, (gssize)cell->length);
    }
    g_string_chunk_free(old);
}

static size_t space_length(const char *text, size_t length, bool at_end)
{
    static const char *const spaces[] = {"\u00a0", "\u200b", "\u202f", "\u3000", "\ufeff"};
    unsigned char edge = (unsigned char)text[at_end ? length - 1 : 0];
    if (edge < 0x80)
        return g_ascii_isspace(edge) ? 1 : 0;
    for (size_t i = 0; i < G_N_ELEMENTS(spaces); i++) {
        size_t size = strlen(spaces[i]);
        if (size <= length && memcmp(at_end ? text + length - size : text, spaces[i], size) == 0)
            return size;
    }
    return 0;
}

void batch_trim(TableCell *cell)
{
    for (size_t size; cell->length && (size = space_length(cell->text, cell->length, false));) {
        cell->text += size;
        cell->length -= size;
    }
    for (size_t size; cell->length && (size = space_length(cell->text, cell->length, true));)
        cell->length -= size;
}

bool batch_add(Batch *batch, size_t column, TableCell cell)
{
    static const TableCell empty = {.text = ""};
    batch_trim(&cell);
    if (cell.length == 0)
        return true;
    batch->row_bytes += cell.spanned ? 0 : cell.length;
    if (column >= TABLE_MAX_COLUMNS || batch->row_bytes > TABLE_MAX_ROW_BYTES)
        return false;
    while (batch->cells->len - batch->row_start < column)
        g_array_append_val(batch->cells, empty);
    cell.text = cell.spanned ? g_string_chunk_insert_const(batch->text, cell.text)
                             : g_string_chunk_insert_len(batch->text, cell.text, (gssize)cell.length);
    cell.number = cell.number ? g_string_chunk_insert(batch->text, cell.number) : NULL;
    g_array_append_val(batch->cells, cell);
    return true;
}

void batch_end_row(Batch *batch, gint64 number, bool hidden)
{
    Span span = {.number = number,
                 .hidden = hidden,
                 .first = batch->row_start,
                 .count = batch->cells->len - batch->row_start};
    if (span.count)
        g_array_append_val(batch->rows, span);
    batch->row_start = batch->cells->len;
    batch->row_bytes = 0;
}

void batch_decode(Batch *batch, const Legacy *legacy)
{
    for (guint i = 0; legacy->most && i < batch->cells->len; i++) {
        TableCell *cell = &g_array_index(batch->cells, TableCell, i);
        g_autofree char *text = cell->kind == CELL_UNDECODED ? legacy_decode(legacy, cell->text) : NULL;
        TableCell decoded = {.text = text, .length = text ? strlen(text) : 0};
        batch_trim(&decoded);
        /* No row may become empty. */
        if (decoded.length == 0 || decoded.length > TABLE_MAX_ROW_BYTES)
            continue;
        decoded.text = g_string_chunk_insert_len(batch->text, decoded.text, (gssize)decoded.length);
        *cell = decoded;
    }
}

TableRow batch_row(const Batch *batch, guint index)
{
    const Span *span = &g_array_index(batch->rows, Span, index);
    return (TableRow){.number = span->number,
                      .count = span->count,
                      .hidden = span->hidden,
                      .cells = &g_array_index(batch->cells, TableCell, span->first)};
}

bool batch_refuse_row(gint64 number, GError **error)
{
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_LIMIT,
                "row %" G_GINT64_FORMAT " is too long: the limit is %d KiB and %d columns", number,
                TABLE_MAX_ROW_BYTES >> 10, TABLE_MAX_COLUMNS);
    return false;
}

bool source_refuse_size(GError **error)
{
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_LIMIT, "the file is too large: the limit is %d MiB; split it",
                TABLE_MAX_FILE_BYTES >> 20);
    return false;
}
