#include "server/platform/tables/heading.h"

#include <string.h>

enum { LONGEST_HEADING = 200 };

const char heading_serial_names[] =
    "serial|serials|serial number|serial numbers|serial no|serial nr|serial id|module serial|"
    "module serial number|panel serial|sn|module sn|panel sn|lot mark|lot marks|panel id|module id|barcode|"
    "barcodes|ppid|module|code|codes|seriennummer|numéro de série|número de serie|numer seryjny|시리얼|"
    "시리얼번호|일련번호|序號|序号|序列號|序列号|條碼|条码|シリアル番号";

char *heading_fold(const char *text)
{
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    g_autofree char *lower = g_utf8_casefold(plain ? plain : "", -1);
    GString *folded = g_string_new(NULL);
    for (const char *at = lower; *at; at = g_utf8_next_char(at))
        if (g_unichar_isalnum(g_utf8_get_char(at)))
            g_string_append_unichar(folded, g_utf8_get_char(at));
    return g_string_free(folded, FALSE);
}

static int rank_of(const char *text, const char *names)
{
    g_autofree char *folded = heading_fold(text);
    g_auto(GStrv) each = g_strsplit(names, "|", -1);
    for (int i = 0; *folded && each[i]; i++) {
        g_autofree char *name = heading_fold(each[i]);
        if (strcmp(name, folded) == 0)
            return i;
    }
    return -1;
}

int heading_rank(const TableCell *cell, const char *names)
{
    static const char *const encodings[] = {"cp949", "big5", "gbk", "cp932", "windows-1252"};
    if (cell->length == 0 || cell->length > LONGEST_HEADING)
        return -1;
    if (cell->kind != CELL_UNDECODED)
        return rank_of(cell->text, names);
    int rank = -1;
    for (size_t i = 0; rank < 0 && i < G_N_ELEMENTS(encodings); i++) {
        g_autofree char *text = g_convert(cell->text, -1, "UTF-8", encodings[i], NULL, NULL, NULL);
        rank = text ? rank_of(text, names) : -1;
    }
    return rank;
}

int heading_place(const char *text)
{
    guint64 number = 0;
    if (!g_ascii_string_to_unsigned(text, 10, 1, TABLE_MAX_COLUMNS, &number, NULL))
        for (const char *letter = text; *letter; letter++) {
            if (!g_ascii_isalpha(*letter) || letter - text >= 2)
                return -1;
            number = number * 26 + (guint64)(g_ascii_toupper(*letter) - 'A' + 1);
        }
    return (int)number - 1;
}

char *heading_describe(const TableRow *header, int column)
{
    g_autoptr(GString) letters = g_string_new(NULL);
    for (int rest = column + 1; rest > 0; rest = (rest - 1) / 26)
        g_string_prepend_c(letters, (char)('A' + (rest - 1) % 26));
    if (!header || table_cell(header, column)->length == 0)
        return g_strdup_printf("column %s", letters->str);
    const TableCell *cell = table_cell(header, column);
    g_autofree char *name = g_utf8_make_valid(cell->text, (gssize)MIN(cell->length, LONGEST_HEADING));
    return g_strdup_printf("\"%s\" (column %s)", name, letters->str);
}
