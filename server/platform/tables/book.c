#include "server/platform/tables/book_parts.h"
#include "server/platform/tables/guard.h"
#include "server/platform/tables/scratch.h"

#include <string.h>

bool book_refuse(const char *cause, GError **error)
{
    g_autofree char *text = g_strchomp(g_utf8_make_valid(cause ? cause : "it cannot be unpacked", -1));
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED, "the file is not a sound workbook: %s", text);
    return false;
}

static bool refuse_more(const char *what, int limit, GError **error)
{
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_LIMIT, "the workbook has too many %s: the limit is %d", what,
                limit);
    return false;
}

TableCell book_cell(const char *text, CellKind kind)
{
    return (TableCell){.text = text, .length = strlen(text), .kind = kind};
}

TableCell book_truth(bool value)
{
    return book_cell(value ? "TRUE" : "FALSE", CELL_TEXT);
}

static void sheet_free(void *data)
{
    BookSheet *sheet = data;
    g_free(sheet->name);
    g_array_unref(sheet->merged);
    g_array_unref(sheet->hidden_rows);
    g_clear_error(&sheet->failure);
    g_free(sheet);
}

Book *book_new(GError **error)
{
    FILE *file = scratch_new(error);
    if (!file)
        return NULL;
    Book *book = g_new(Book, 1);
    *book = (Book){.file = file, .sheets = g_ptr_array_new_with_free_func(sheet_free)};
    return book;
}

void book_free(Book *book)
{
    (void)fclose(book->file);
    g_ptr_array_unref(book->sheets);
    g_free(book);
}

void book_count_from_1904(Book *book)
{
    book->from_1904 = true;
}

bool book_counts_from_1904(const Book *book)
{
    return book->from_1904;
}

bool book_start_sheet(Book *book, const char *name, GError **error)
{
    if (book->sheets->len == TABLE_MAX_SHEETS)
        return refuse_more("sheets", TABLE_MAX_SHEETS, error);
    BookSheet *sheet = g_new(BookSheet, 1);
    *sheet = (BookSheet){.name = g_utf8_make_valid(name, -1),
                         .start = book->size,
                         .merged = g_array_new(FALSE, FALSE, sizeof(Area)),
                         .hidden_rows = g_array_new(FALSE, FALSE, sizeof(Area))};
    g_ptr_array_add(book->sheets, sheet);
    return true;
}

/* NULL before the first sheet, and when the sheet is spoiled. */
static BookSheet *open_sheet(const Book *book)
{
    BookSheet *sheet = book->sheets->len ? book->sheets->pdata[book->sheets->len - 1] : NULL;
    return sheet && !sheet->failure ? sheet : NULL;
}

void book_hide_sheet(Book *book)
{
    if (book->sheets->len)
        ((BookSheet *)book->sheets->pdata[book->sheets->len - 1])->hidden = true;
}

static bool check_place(BookSheet *sheet, gint64 row, size_t column, const TableCell *cell)
{
    if (column >= TABLE_MAX_COLUMNS || cell->length > TABLE_MAX_ROW_BYTES)
        return batch_refuse_row(row, &sheet->failure);
    if (row < MAX(sheet->last.row, 1) || row > G_MAXINT ||
        (row == sheet->last.row && column <= sheet->last.column))
        return book_refuse("its cells are out of order; open it and save it again", &sheet->failure);
    return g_utf8_validate_len(cell->text, cell->length, NULL) ||
           book_refuse("a cell holds damaged text", &sheet->failure);
}

bool book_add(Book *book, gint64 row, size_t column, TableCell cell, GError **error)
{
    BookSheet *sheet = open_sheet(book);
    if (guard_is_stray(cell.text, cell.length))
        cell = (TableCell){.text = cell.text + 1, .length = cell.length - 1};
    if (cell.length <= TABLE_MAX_ROW_BYTES)
        batch_trim(&cell);
    if (!sheet || cell.length == 0 || !check_place(sheet, row, column, &cell))
        return true;
    size_t digits = cell.number ? strlen(cell.number) : 0;
    sheet->last = (StoredCell){.row = (guint32)row,
                               .length = (guint32)cell.length,
                               .column = (guint16)column,
                               .kind = (guint8)cell.kind,
                               .number_length = (guint8)digits};
    sheet->cell_count++;
    book->size += (gint64)(fwrite(&sheet->last, 1, sizeof sheet->last, book->file) +
                           fwrite(cell.text, 1, cell.length, book->file) +
                           (digits ? fwrite(cell.number, 1, digits, book->file) : 0));
    return book->size >> 20 < TABLE_MAX_UNPACKED_MIB ||
           refuse_more("MiB of cells", TABLE_MAX_UNPACKED_MIB, error);
}

static bool add_area(Book *book, GArray *areas, Area area, GError **error)
{
    g_array_append_val(areas, area);
    return ++book->areas <= TABLE_MAX_AREAS ||
           refuse_more("merged cells and runs of hidden rows", TABLE_MAX_AREAS, error);
}

static Area rows_from(gint64 first, gint64 count)
{
    return (Area){.top = (guint32)MIN(first, G_MAXINT), .bottom = (guint32)MIN(first + count - 1, G_MAXINT)};
}

bool book_hide_rows(Book *book, gint64 first, gint64 count, GError **error)
{
    const BookSheet *sheet = open_sheet(book);
    if (!sheet || count < 1)
        return true;
    GArray *runs = sheet->hidden_rows;
    Area *last = runs->len ? &g_array_index(runs, Area, runs->len - 1) : NULL;
    if (!last || last->bottom + 1 != first)
        return add_area(book, runs, rows_from(first, count), error);
    last->bottom = rows_from(first, count).bottom;
    return true;
}

bool book_merge(Book *book, gint64 row, size_t column, gint64 rows, size_t columns, GError **error)
{
    const BookSheet *sheet = open_sheet(book);
    if (!sheet || rows < 1 || columns < 1 || (rows == 1 && columns == 1) || column >= TABLE_MAX_COLUMNS)
        return true;
    Area area = rows_from(row, rows);
    area.left = (guint16)column;
    area.right = (guint16)(MIN(column + columns, TABLE_MAX_COLUMNS) - 1);
    return add_area(book, sheet->merged, area, error);
}
