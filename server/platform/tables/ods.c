/* An OpenDocument spreadsheet (ODF 1.3 part 3, chapter 9). A cell holds its value and the text that it shows.
 */
#include "server/platform/tables/formats.h"
#include "server/platform/tables/number_format.h"
#include "server/platform/tables/package.h"

#include <string.h>

/* A few bytes can ask for any number of equal rows. */
enum { MAX_REPEATED_CELLS = 5000000, MAX_STYLES = 4 * TABLE_MAX_SHEETS, VALUE_SIZE = 64 };

typedef struct {
    Book *book;
    GHashTable *hidden_styles;
    char style[VALUE_SIZE]; /* the one that is being defined */
    Batch cells;            /* of the row */
    gint64 row, row_count, repeated_cells;
    gint64 column, column_count;
    char type[16], value[VALUE_SIZE];
    bool has_formula, has_paragraph, in_cell;
    int paragraphs_open;
    int skipped_depth; /* inside a comment or a drawing */
    GString *text;
} Spreadsheet;

static void start_row(Spreadsheet *sheet, const Element *element, GError **error)
{
    char visibility[16];
    sheet->row_count = element_number(element, "number-rows-repeated", 1);
    sheet->column = 0;
    if (element_get(element, "visibility", visibility, sizeof visibility) &&
        strcmp(visibility, "visible") != 0)
        book_hide_rows(sheet->book, sheet->row, sheet->row_count, error);
}

static void start_cell(Spreadsheet *sheet, const Element *element, GError **error)
{
    char formula[2];
    sheet->column_count = element_number(element, "number-columns-repeated", 1);
    sheet->has_formula = element_get(element, "formula", formula, sizeof formula);
    element_get(element, "value-type", sheet->type, sizeof sheet->type);
    g_autofree char *holder = g_strconcat(sheet->type, "-value", NULL);
    if (!element_get(element, holder, sheet->value, VALUE_SIZE))
        element_get(element, "value", sheet->value, VALUE_SIZE);
    g_string_truncate(sheet->text, 0);
    sheet->in_cell = true;
    gint64 rows = element_number(element, "number-rows-spanned", 1);
    size_t columns = (size_t)element_number(element, "number-columns-spanned", 1);
    book_merge(sheet->book, sheet->row, (size_t)sheet->column, rows, columns, error);
}

static void start_table(Spreadsheet *sheet, const Element *element, GError **error)
{
    char name[256];
    element_get(element, "name", name, sizeof name);
    sheet->row = 1;
    if (book_start_sheet(sheet->book, name, error) && element_get(element, "style-name", name, VALUE_SIZE) &&
        g_hash_table_contains(sheet->hidden_styles, name))
        book_hide_sheet(sheet->book);
}

static void on_text(void *user, const char *text, size_t length)
{
    Spreadsheet *sheet = user;
    if (sheet->paragraphs_open && !sheet->skipped_depth && sheet->text->len <= TABLE_MAX_ROW_BYTES)
        g_string_append_len(sheet->text, text, (gssize)length);
}

static void start_in_cell(Spreadsheet *sheet, const Element *element)
{
    const char *name = element->name;
    if (strcmp(name, "p") == 0 || strcmp(name, "h") == 0) {
        sheet->paragraphs_open++;
        sheet->has_paragraph = true;
        on_text(sheet, "\n", sheet->text->len > 0);
    } else if (!sheet->paragraphs_open || strcmp(name, "ruby-text") == 0) {
        sheet->skipped_depth = 1;
    } else if (strcmp(name, "s") == 0) {
        gint64 count = element_number(element, "c", 1);
        for (gint64 i = 0; i < MIN(count, VALUE_SIZE); i++)
            on_text(sheet, " ", 1);
    } else if (strcmp(name, "tab") == 0 || strcmp(name, "line-break") == 0) {
        on_text(sheet, *name == 't' ? "\t" : "\n", 1);
    }
}

static bool is_cell(const char *name)
{
    return strcmp(name, "table-cell") == 0 || strcmp(name, "covered-table-cell") == 0;
}

static void on_start(void *user, const Element *element, GError **error)
{
    Spreadsheet *sheet = user;
    const char *name = element->name;
    char display[8];
    if (sheet->skipped_depth || strcmp(name, "shapes") == 0 || strcmp(name, "dde-links") == 0)
        sheet->skipped_depth++;
    else if (sheet->in_cell)
        start_in_cell(sheet, element);
    else if (is_cell(name))
        start_cell(sheet, element, error);
    else if (strcmp(name, "table-row") == 0)
        start_row(sheet, element, error);
    else if (strcmp(name, "table") == 0)
        start_table(sheet, element, error);
    else if (strcmp(name, "style") == 0)
        element_get(element, "name", sheet->style, VALUE_SIZE);
    else if (strcmp(name, "table-properties") == 0 &&
             element_get(element, "display", display, sizeof display) && strcmp(display, "false") == 0 &&
             g_hash_table_size(sheet->hidden_styles) < MAX_STYLES)
        g_hash_table_add(sheet->hidden_styles, g_strdup(sheet->style));
}

static bool is_grouped(const char *shown)
{
    static GRegex *regex;
    if (g_once_init_enter(&regex))
        g_once_init_leave(
            &regex, g_regex_new("^-?[1-9][0-9]{0,2}([., '\u00a0\u202f][0-9]{3})+([.,]0+)?$", 0, 0, NULL));
    return g_regex_match(regex, shown, 0, NULL);
}

/* The text that is shown counts, unless it is only the number in the writer's locale, or too short for it. */
static TableCell number_cell(const Spreadsheet *sheet, FormatBuffer *buffer)
{
    const char *shown = sheet->text->str;
    bool scientific = strstr(shown, "E+");
    TableCell cell = format_stored(scientific ? "0.00E+00" : NULL, sheet->value, false, buffer);
    bool grouped = strlen(cell.text) > 3 && !strchr(cell.text, '.') && is_grouped(shown);
    if (cell.kind != CELL_NUMBER || scientific || grouped || !*shown || *shown == '#' || strchr(shown, ','))
        return cell;
    return (TableCell){.text = shown, .length = strlen(shown), .kind = CELL_NUMBER, .number = cell.text};
}

/* A time is written as a duration: PT14H30M00S. */
static TableCell time_cell(const Spreadsheet *sheet, FormatBuffer *buffer)
{
    char *at = (char *)sheet->value + strcspn(sheet->value, "T");
    double seconds = 0;
    for (int i = 0; i < 3 && *at; i++)
        seconds = 60 * seconds + g_ascii_strtod(at + 1, &at);
    if (strcmp(at, "S") != 0 || !format_day(seconds / (24 * 60 * 60), false, buffer->text))
        return book_cell(sheet->text->str, CELL_TEXT);
    return book_cell(buffer->text, CELL_DATE);
}

static TableCell cell_of(Spreadsheet *sheet, FormatBuffer *buffer)
{
    const char *type = sheet->type;
    if (!*sheet->value || strcmp(type, "string") == 0) {
        bool missing = sheet->has_formula && !*type && !sheet->text->len && !sheet->has_paragraph;
        return missing ? book_cell("=", CELL_FAILED)
                       : book_cell(sheet->text->len ? sheet->text->str : sheet->value, CELL_TEXT);
    }
    if (strcmp(type, "date") == 0)
        return book_cell(g_strdelimit(sheet->value, "T", ' '), CELL_DATE);
    if (strcmp(type, "time") == 0)
        return time_cell(sheet, buffer);
    if (strcmp(type, "boolean") == 0)
        return book_truth(strcmp(sheet->value, "true") == 0);
    if (strcmp(type, "percentage") == 0)
        return format_stored("0%", sheet->value, false, buffer);
    return number_cell(sheet, buffer);
}

static void end_cell(Spreadsheet *sheet, GError **error)
{
    FormatBuffer buffer;
    TableCell cell = cell_of(sheet, &buffer);
    batch_trim(&cell);
    for (gint64 i = 0; cell.length && i < sheet->column_count && !*error; i++)
        if (!batch_add(&sheet->cells, (size_t)(sheet->column + i), cell))
            batch_refuse_row(sheet->row, error);
    sheet->column += sheet->column_count;
    sheet->in_cell = sheet->has_paragraph = false;
}

static void end_row(Spreadsheet *sheet, GError **error)
{
    batch_end_row(&sheet->cells, sheet->row, false);
    TableRow row = sheet->cells.rows->len ? batch_row(&sheet->cells, 0) : (TableRow){0};
    sheet->repeated_cells += MAX(sheet->row_count - 1, 0) * (gint64)row.count;
    if (sheet->repeated_cells > MAX_REPEATED_CELLS)
        book_refuse("it repeats too many rows", error);
    for (gint64 i = 0; row.count && i < sheet->row_count && !*error; i++)
        for (size_t column = 0; column < row.count && !*error; column++)
            book_add(sheet->book, sheet->row + i, column, row.cells[column], error);
    sheet->row += sheet->row_count;
    batch_drain(&sheet->cells);
}

static void on_end(void *user, const char *name, GError **error)
{
    Spreadsheet *sheet = user;
    if (sheet->skipped_depth)
        sheet->skipped_depth--;
    else if (sheet->paragraphs_open)
        sheet->paragraphs_open -= strcmp(name, "p") == 0 || strcmp(name, "h") == 0;
    else if (is_cell(name))
        end_cell(sheet, error);
    else if (strcmp(name, "table-row") == 0)
        end_row(sheet, error);
}

bool ods_read(int fd, Book *book, GError **error)
{
    static const XmlHandler handler = {.start = on_start, .end = on_end, .text = on_text};
    g_autoptr(GHashTable) hidden_styles = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) text = g_string_new(NULL);
    Spreadsheet sheet = {.book = book, .hidden_styles = hidden_styles, .text = text};
    batch_init(&sheet.cells);
    bool read = package_parse(fd, "/content.xml", &handler, &sheet, error);
    batch_clear(&sheet.cells);
    return read;
}
