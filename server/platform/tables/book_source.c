/* Reads a book's rows back. A sheet is read together with the sheets that continue it. */
#include "server/platform/tables/book_parts.h"
#include "server/platform/tables/scratch.h"

#include <string.h>

/* A merged cell that has begun. It is kept at its first column. */
typedef struct {
    Area area;
    TableCell cell; /* owns its text and number */
} Cover;

typedef struct {
    Source source;
    Book *book;
    GArray *tables; /* the sheet on which each of the source's sheets begins */
    guint first_sheet, sheet;
    gint64 rows_before; /* on the sheets that this one continues */
    gint64 cells_left;
    StoredCell next;
    guint next_merged, next_hidden;
    Batch stored; /* the row as it is in the file */
    GString *bytes;
    Cover covers[TABLE_MAX_COLUMNS];
    size_t covered_width;
} BookSource;

static BookSheet *sheet_at(const BookSource *self, guint index)
{
    return self->book->sheets->pdata[index];
}

/* The writer's names for the sheets of a table that outgrew one. */
static bool continues(const BookSource *self, guint first, guint sheet)
{
    g_autofree char *name = g_strdup_printf("%s (part %u)", sheet_at(self, first)->name, sheet - first + 1);
    return sheet < self->book->sheets->len && strcmp(sheet_at(self, sheet)->name, name) == 0;
}

static void cover_clear(Cover *cover)
{
    g_free((char *)cover->cell.text);
    g_free((char *)cover->cell.number);
    *cover = (Cover){0};
}

static void clear_covers(BookSource *self)
{
    for (; self->covered_width; self->covered_width--)
        cover_clear(&self->covers[self->covered_width - 1]);
}

static int compare_tops(const void *a, const void *b)
{
    return (((const Area *)a)->top > ((const Area *)b)->top) -
           (((const Area *)a)->top < ((const Area *)b)->top);
}

static void start_sheet(BookSource *self, guint index)
{
    const BookSheet *sheet = sheet_at(self, index);
    g_array_sort(sheet->merged, compare_tops);
    g_array_sort(sheet->hidden_rows, compare_tops);
    clear_covers(self);
    batch_end_row(&self->stored, 0, false); /* a row that was too long is unfinished */
    self->sheet = index;
    self->cells_left = sheet->cell_count;
    self->next = (StoredCell){0};
    self->next_merged = self->next_hidden = 0;
    (void)fseeko(self->book->file, sheet->start, SEEK_SET);
}

static void select_table(Source *source, guint table)
{
    BookSource *self = (BookSource *)source;
    self->first_sheet = g_array_index(self->tables, guint, table);
    self->rows_before = 0;
    start_sheet(self, self->first_sheet);
}

static bool take(const BookSource *self, void *bytes, size_t size, GError **error)
{
    if (fread(bytes, 1, size, self->book->file) == size)
        return true;
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot read a temporary file in %s", g_get_tmp_dir());
    return false;
}

/* `next` waits between two rows. Its row is 0 when it has not been read. */
static bool read_row(BookSource *self, GError **error)
{
    batch_drain(&self->stored);
    gint64 number = self->next.row;
    for (; self->cells_left; self->cells_left--, self->next.row = 0) {
        if (!self->next.row && !take(self, &self->next, sizeof self->next, error))
            return false;
        if (number && self->next.row != number)
            break;
        number = self->next.row;
        g_string_set_size(self->bytes, self->next.length + self->next.number_length);
        if (!take(self, self->bytes->str, self->bytes->len, error))
            return false;
        TableCell cell = {.text = self->bytes->str,
                          .length = self->next.length,
                          .kind = self->next.kind,
                          .number = self->next.number_length ? self->bytes->str + self->next.length : NULL};
        if (!batch_add(&self->stored, self->next.column, cell))
            return batch_refuse_row(self->rows_before + number, error);
    }
    batch_end_row(&self->stored, number, false);
    return true;
}

static void start_covers(BookSource *self, const TableRow *row)
{
    const GArray *merged = sheet_at(self, self->sheet)->merged;
    for (; self->next_merged < merged->len; self->next_merged++) {
        Area area = g_array_index(merged, Area, self->next_merged);
        if (area.top > row->number)
            break;
        TableCell cell = *table_cell(row, area.left);
        if (area.top < row->number || cell.length == 0)
            continue;
        cell.text = g_strdup(cell.text);
        cell.number = g_strdup(cell.number);
        cover_clear(&self->covers[area.left]);
        self->covers[area.left] = (Cover){.area = area, .cell = cell};
        self->covered_width = MAX(self->covered_width, (size_t)area.right + 1);
    }
}

static bool is_hidden(BookSource *self, gint64 number)
{
    const GArray *runs = sheet_at(self, self->sheet)->hidden_rows;
    while (self->next_hidden < runs->len && g_array_index(runs, Area, self->next_hidden).bottom < number)
        self->next_hidden++;
    return self->next_hidden < runs->len && g_array_index(runs, Area, self->next_hidden).top <= number;
}

static bool show_row(BookSource *self, const TableRow *row, Batch *batch)
{
    const Cover *cover = NULL;
    for (size_t column = 0; column < MAX(row->count, self->covered_width); column++) {
        if (self->covers[column].area.bottom >= row->number)
            cover = &self->covers[column];
        TableCell cell = *table_cell(row, (int)column);
        if (cover && column <= cover->area.right) {
            if (cell.length && strcmp(cell.text, cover->cell.text) != 0) {
                cell.kind = CELL_COVERED;
                cell.number = NULL;
            } else {
                cell = cover->cell;
                cell.spanned = column > cover->area.left;
            }
        }
        if (!batch_add(batch, column, cell))
            return false;
    }
    batch_end_row(batch, self->rows_before + row->number, is_hidden(self, row->number));
    return true;
}

static bool fill(Source *source, Batch *batch, GError **error)
{
    BookSource *self = (BookSource *)source;
    const BookSheet *sheet = sheet_at(self, self->sheet);
    if (self->cells_left) {
        if (!read_row(self, error))
            return false;
        TableRow row = batch_row(&self->stored, 0);
        start_covers(self, &row);
        return show_row(self, &row, batch) || batch_refuse_row(self->rows_before + row.number, error);
    }
    if (sheet->failure)
        g_propagate_error(error, g_error_copy(sheet->failure));
    if (sheet->failure || !continues(self, self->first_sheet, self->sheet + 1))
        return false;
    self->rows_before += sheet->last.row;
    start_sheet(self, self->sheet + 1);
    return true;
}

static void offer(BookSource *self, guint sheet)
{
    g_array_append_val(self->tables, sheet);
    g_ptr_array_add(self->source.sheet_names, sheet_at(self, sheet)->name);
}

static bool offer_wanted(BookSource *self, const char *wanted, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < self->book->sheets->len; i++) {
        if (g_ascii_strcasecmp(sheet_at(self, i)->name, wanted) == 0) {
            offer(self, i);
            return true;
        }
        g_string_append_printf(names, "%s\"%s\"", i ? ", " : "", sheet_at(self, i)->name);
    }
    guint64 number = 0;
    if (g_ascii_string_to_unsigned(wanted, 10, 1, self->book->sheets->len, &number, NULL)) {
        offer(self, (guint)number - 1);
        return true;
    }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                "--sheet: there is no sheet \"%s\"; the workbook has %s", wanted, names->str);
    return false;
}

static bool offer_visible(BookSource *self, GError **error)
{
    for (guint first = 0, next = 1; first < self->book->sheets->len; first = next++) {
        const BookSheet *sheet = sheet_at(self, first);
        if (!sheet->hidden)
            offer(self, first);
        else if (sheet->cell_count)
            g_ptr_array_add(self->source.hidden_sheet_names, sheet->name);
        while (continues(self, first, next))
            next++;
    }
    return self->tables->len || book_refuse("all its sheets are hidden; set --sheet", error);
}

static void source_free(Source *source)
{
    BookSource *self = (BookSource *)source;
    clear_covers(self);
    batch_clear(&self->stored);
    g_string_free(self->bytes, TRUE);
    g_ptr_array_unref(source->sheet_names);
    g_ptr_array_unref(source->hidden_sheet_names);
    g_array_unref(self->tables);
    book_free(self->book);
    g_free(self);
}

Source *book_source(Book *book, const char *wanted, GError **error)
{
    BookSource *self = g_new0(BookSource, 1);
    self->source = (Source){.fill = fill,
                            .free = source_free,
                            .select = select_table,
                            .sheet_names = g_ptr_array_new(),
                            .hidden_sheet_names = g_ptr_array_new(),
                            .counts_from_1904 = book->from_1904};
    self->book = book;
    self->tables = g_array_new(FALSE, FALSE, sizeof(guint));
    self->bytes = g_string_new(NULL);
    batch_init(&self->stored);
    if ((book->sheets->len || book_refuse("it has no worksheet", error)) &&
        scratch_flush(book->file, error) &&
        (wanted ? offer_wanted(self, wanted, error) : offer_visible(self, error))) {
        select_table(&self->source, 0);
        return &self->source;
    }
    source_free(&self->source);
    return NULL;
}
