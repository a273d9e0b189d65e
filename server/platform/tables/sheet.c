#include "server/platform/tables/sheet.h"

#include "server/platform/tables/number_format.h"

#include <string.h>

/* Reads a reference such as AB12, and gives its end. The column is 0 when it has none. */
static const char *read_reference(const char *text, size_t *column, gint64 *row)
{
    for (*column = 0; g_ascii_isupper(*text); text++)
        *column = MIN(*column * 26 + (size_t)(*text - 'A' + 1), G_MAXINT);
    char *end = NULL;
    guint64 number = g_ascii_strtoull(text, &end, 10);
    *row = (gint64)MIN(number, G_MAXINT);
    return end;
}

static void start_row(Sheet *sheet, const Element *element, GError **error)
{
    sheet->row = element_number(element, "r", sheet->row + 1);
    sheet->column = 0;
    if (element_is_true(element, "hidden"))
        book_hide_rows(sheet->book, sheet->row, 1, error);
}

static void start_cell(Sheet *sheet, const Element *element)
{
    char text[12];
    size_t column = 0;
    gint64 row = 0;
    element_get(element, "r", text, sizeof text);
    read_reference(text, &column, &row);
    sheet->column = column ? column : sheet->column + 1;
    sheet->format = styles_code(sheet->styles, (guint64)element_number(element, "s", 0));
    element_get(element, "t", sheet->type, sizeof sheet->type);
    sheet->has_formula = false;
    g_string_truncate(sheet->value.text, 0);
}

static void merge(const Sheet *sheet, const Element *element, GError **error)
{
    char text[32];
    size_t left = 0;
    size_t right = 0;
    gint64 top = 0;
    gint64 bottom = 0;
    element_get(element, "ref", text, sizeof text);
    const char *colon = read_reference(text, &left, &top);
    if (*colon == ':')
        read_reference(colon + 1, &right, &bottom);
    if (left && right >= left)
        book_merge(sheet->book, top, left - 1, bottom - top + 1, right - left + 1, error);
}

static void on_start(void *user, const Element *element, GError **error)
{
    Sheet *sheet = user;
    rich_text_start(&sheet->value, element->name);
    if (strcmp(element->name, "c") == 0)
        start_cell(sheet, element);
    else if (strcmp(element->name, "row") == 0)
        start_row(sheet, element, error);
    else if (strcmp(element->name, "f") == 0)
        sheet->has_formula = true;
    else if (strcmp(element->name, "is") == 0) /* some programs write the text as a value too */
        g_string_truncate(sheet->value.text, 0);
    else if (strcmp(element->name, "v") == 0 && sheet->value.text->len)
        sheet->value.collecting = false;
    else if (strcmp(element->name, "mergeCell") == 0)
        merge(sheet, element, error);
}

static void on_text(void *user, const char *text, size_t length)
{
    rich_text_add(&((Sheet *)user)->value, text, length);
}

static void end_cell(Sheet *sheet, GError **error)
{
    rich_text_unescape(&sheet->value);
    FormatBuffer buffer;
    const char *type = sheet->type;
    TableCell cell = book_cell(sheet->value.text->str, CELL_TEXT);
    if (cell.length == 0) {
        if (sheet->has_formula && strcmp(type, "str") != 0)
            cell = book_cell("=", CELL_FAILED);
    } else if (!*type || strcmp(type, "n") == 0) {
        cell = format_stored(sheet->format, cell.text, book_counts_from_1904(sheet->book), &buffer);
    } else if (strcmp(type, "b") == 0) {
        cell = book_truth(strcmp(cell.text, "0") != 0);
    } else if (strcmp(type, "e") == 0) {
        cell.kind = CELL_FAILED;
    } else if (strcmp(type, "d") == 0) {
        cell.kind = CELL_DATE;
    } else if (strcmp(type, "s") != 0 ||
               shared_text_get(sheet->shared, g_ascii_strtoull(cell.text, NULL, 10), &cell)) {
        cell = format_text(sheet->format, cell, &buffer);
    } else {
        book_refuse("a cell refers to text that is missing", error);
        return;
    }
    book_add(sheet->book, sheet->row, sheet->column - 1, cell, error);
}

static void on_end(void *user, const char *name, GError **error)
{
    Sheet *sheet = user;
    rich_text_end(&sheet->value, name);
    if (strcmp(name, "c") == 0)
        end_cell(sheet, error);
}

const XmlHandler sheet_handler = {.start = on_start, .end = on_end, .text = on_text};
