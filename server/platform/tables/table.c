#include "server/platform/tables/table.h"

#include <string.h>

#define DIGITS "0123456789"

enum { MOST_LOST_ZEROS = 2 };

G_DEFINE_QUARK(lotmark_table_error, table_error)

const TableCell *table_cell(const TableRow *row, int column)
{
    static const TableCell empty = {.text = ""};
    return column >= 0 && (size_t)column < row->count ? &row->cells[column] : &empty;
}

/* Shows the likely readings, so that someone who knows the language can choose. */
static char *encoding_fault(const TableCell *cell)
{
    static const char *const usual[] = {"windows-1252", "cp949", "big5"};
    GString *message = g_string_new("the text is not UTF-8, and the file does not name its encoding; set "
                                    "--encoding");
    const char *joint = ": it reads";
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++) {
        g_autofree char *text =
            g_convert(cell->text, (gssize)cell->length, "UTF-8", usual[i], NULL, NULL, NULL);
        if (text) {
            g_autofree char *start = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), 24));
            g_string_append_printf(message, "%s \"%s\" in %s", joint, start, usual[i]);
            joint = ",";
        }
    }
    return g_string_free(message, FALSE);
}

char *table_cell_fault(const TableCell *cell)
{
    if (cell->kind == CELL_UNDECODED)
        return encoding_fault(cell);
    if (cell->kind == CELL_FAILED && cell->text[0] == '=')
        return g_strdup("the cell holds a formula without its result; open the workbook and save it again");
    if (cell->kind == CELL_FAILED)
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
