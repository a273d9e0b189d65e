#include "server/platform/tables/sheet.h"

#include "server/platform/tables/guard.h"
#include "server/platform/tables/styles.h"

#include <string.h>

static void start_row(Sheet *sheet, const Element *element)
{
    char number[12];
    if (element_get(element, "r", number, sizeof number))
        sheet->row = g_ascii_strtoll(number, NULL, 10);
    else
        sheet->row++;
    sheet->column = 0;
}

static void start_cell(Sheet *sheet, const Element *element, GError **error)
{
    char text[12];
    size_t column = 0;
    element_get(element, "r", text, sizeof text);
    for (const char *letter = text; g_ascii_isupper(*letter); letter++)
        column = column * 26 + (size_t)(*letter - 'A' + 1);
    if (column && column <= sheet->column)
        package_refuse("the cells of a row are out of order", error);
    sheet->column = column ? column : sheet->column + 1;
    sheet->style = element_get(element, "s", text, sizeof text) ? g_ascii_strtoull(text, NULL, 10) : 0;
    element_get(element, "t", sheet->type, sizeof sheet->type);
    sheet->has_formula = false;
    g_string_truncate(sheet->value.text, 0);
}

static void on_start(void *user, const Element *element, GError **error)
{
    Sheet *sheet = user;
    rich_text_start(&sheet->value, element->name);
    if (strcmp(element->name, "c") == 0)
        start_cell(sheet, element, error);
    else if (strcmp(element->name, "row") == 0)
        start_row(sheet, element);
    else if (strcmp(element->name, "f") == 0)
        sheet->has_formula = true;
}

static void on_text(void *user, const char *text, size_t length)
{
    rich_text_add(&((Sheet *)user)->value, text, length);
}

static TableCell fixed_cell(const char *text, CellKind kind)
{
    return (TableCell){.text = text, .length = strlen(text), .kind = kind};
}

static void end_cell(Sheet *sheet, GError **error)
{
    rich_text_unescape(&sheet->value);
    char buffer[STYLE_TEXT_SIZE];
    const char *type = sheet->type;
    TableCell cell = fixed_cell(sheet->value.text->str, CELL_TEXT);
    if (cell.length == 0) {
        if (sheet->has_formula && strcmp(type, "str") != 0)
            cell = fixed_cell("=", CELL_FAILED);
    } else if (strcmp(type, "s") == 0) {
        if (!shared_text_get(sheet->shared, g_ascii_strtoull(cell.text, NULL, 10), &cell)) {
            package_refuse("a cell refers to text that is missing", error);
            return;
        }
    } else if (!*type || strcmp(type, "n") == 0) {
        Style style = {0};
        if (sheet->style < sheet->styles->len)
            style = g_array_index(sheet->styles, Style, sheet->style);
        cell = style_apply(style, cell.text, sheet->from_1904, buffer);
    } else if (strcmp(type, "b") == 0) {
        cell = fixed_cell(strcmp(cell.text, "0") == 0 ? "FALSE" : "TRUE", CELL_TEXT);
    } else if (strcmp(type, "e") == 0) {
        cell.kind = CELL_FAILED;
    } else if (strcmp(type, "d") == 0) {
        cell.kind = CELL_DATE;
    }
    if (guard_is_stray(cell.text, cell.length))
        cell = (TableCell){.text = cell.text + 1, .length = cell.length - 1};
    if (cell.length > TABLE_MAX_ROW_BYTES || !batch_add(sheet->batch, sheet->column - 1, cell))
        batch_refuse_row(sheet->rows_before + sheet->row, error);
}

static void on_end(void *user, const char *name, GError **error)
{
    Sheet *sheet = user;
    rich_text_end(&sheet->value, name);
    if (strcmp(name, "c") == 0)
        end_cell(sheet, error);
    else if (strcmp(name, "row") == 0)
        batch_end_row(sheet->batch, sheet->rows_before + sheet->row);
}

const PartHandler sheet_handler = {.start = on_start, .end = on_end, .text = on_text};
