#include "server/platform/tables/table.h"

#include "server/platform/tables/legacy.h"

#include <string.h>

#define DIGITS "0123456789"

enum { MOST_LOST_ZEROS = 2 };

G_DEFINE_QUARK(lotmark_table_error, table_error)

const TableCell *table_cell(const TableRow *row, int column)
{
    static const TableCell empty = {.text = ""};
    return column >= 0 && (size_t)column < row->count ? &row->cells[column] : &empty;
}

size_t table_row_width(const TableRow *row)
{
    size_t width = row->count;
    while (width && (row->cells[width - 1].spanned || row->cells[width - 1].length == 0))
        width--;
    return width;
}

/* A spreadsheet also writes its errors into CSV files. */
static bool is_error(const char *text)
{
    static const char *const errors[] = {"#N/A",   "#REF!", "#VALUE!", "#DIV/0!",
                                         "#NAME?", "#NUM!", "#NULL!",  NULL};
    return *text == '#' && (g_strv_contains(errors, text) || g_str_has_prefix(text, "###"));
}

char *table_cell_fault(const TableCell *cell)
{
    if (cell->kind == CELL_UNDECODED) {
        g_autofree char *readings = legacy_readings(cell->text);
        return g_strconcat("the text is not UTF-8, and the file does not name its encoding; set --encoding: "
                           "it reads ",
                           readings, NULL);
    }
    if (cell->kind == CELL_COVERED)
        return g_strdup_printf("a merged cell hides the other value %s here; unmerge the cells", cell->text);
    if (cell->kind == CELL_FAILED && cell->text[0] == '=')
        return g_strdup("the cell holds a formula without its result; open the workbook and save it again");
    if (cell->kind == CELL_FAILED || is_error(cell->text))
        return g_strdup_printf("the cell holds the spreadsheet error %s", cell->text);
    return NULL;
}

/* 3.2093E+12, 3,2093E+12 or 3E+12, but not 3E12, which may be a code. */
static bool is_scientific(const char *text)
{
    if (!g_ascii_isdigit(*text++))
        return false;
    bool fraction = *text == '.' || *text == ',';
    if (fraction)
        text += 1 + strspn(text + 1, DIGITS);
    if ((*text != 'E' && *text != 'e') || (!fraction && text[1] != '+'))
        return false;
    text += text[1] == '+' ? 2 : 1;
    return *text && !text[strspn(text, DIGITS)];
}

char *table_code_fault(const TableCell *cell)
{
    if (cell->kind == CELL_ROUNDED || is_scientific(cell->text))
        return g_strdup_printf("a spreadsheet has turned this into the number %s (scientific notation), and "
                               "its last digits are lost; format the column as text and fill it again from "
                               "the source",
                               cell->text);
    if (cell->kind == CELL_DATE)
        return g_strdup_printf("a spreadsheet has turned this into the date %s; format the column as text "
                               "and fill it again from the source",
                               cell->text);
    return table_cell_fault(cell);
}

char *table_lost_zeros(const TableCell *cell, TableFits fits, void *user)
{
    if (cell->length < 6 || cell->text[0] == '0' || cell->text[strspn(cell->text, DIGITS)])
        return NULL;
    for (int zeros = 1; zeros <= MOST_LOST_ZEROS; zeros++) {
        g_autofree char *whole = g_strdup_printf("%0*d%s", zeros, 0, cell->text);
        if (fits(whole, user))
            return g_strdup_printf("%s looks like %s after a spreadsheet dropped its leading zero; format "
                                   "the column as text and fill it again from the source",
                                   cell->text, whole);
    }
    return NULL;
}
