#include "server/platform/tables/numbers.h"

#include <math.h>
#include <string.h>

#define DIGITS "0123456789"

enum { LONGEST_NUMBER = 64 };

/* Appends the digits before the decimal mark, without the marks between thousands. Gives their end. */
static const char *take_whole(const char *text, char mark, GString *plain)
{
    size_t length = strspn(text, DIGITS);
    g_string_append_len(plain, text, (gssize)length);
    char group = text[length];
    if (length == 0 || length > 3 || *text == '0' || !group || group == mark || !strchr("., '", group))
        return text + length;
    for (text += length; *text == group && strspn(text + 1, DIGITS) == 3; text += 4)
        g_string_append_len(plain, text + 1, 3);
    return text;
}

static bool parse(const TableCell *cell, char mark, double *value)
{
    if (cell->length > LONGEST_NUMBER || (cell->kind != CELL_TEXT && cell->kind != CELL_NUMBER))
        return false;
    /* Compatibility forms would also turn 10² into 102. */
    g_autoptr(GString) ascii = g_string_new(NULL);
    for (const char *at = cell->text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (character >= 0xff01 && character <= 0xff5e)
            character -= 0xff01 - '!';
        g_string_append_unichar(ascii, character == 0x2212            ? '-'
                                       : g_unichar_isspace(character) ? ' '
                                                                      : character);
    }
    const char *text = ascii->str;
    g_autoptr(GString) plain = g_string_new(*text == '-' ? "-" : "");
    text = take_whole(text + (*text == '-' || *text == '+'), mark, plain);
    if (*text == mark) {
        g_string_append_c(plain, '.');
        text++;
    }
    if (text[strspn(text, DIGITS "eE+-")])
        return false;
    g_string_append(plain, text);
    char *end = NULL;
    *value = g_ascii_strtod(plain->str, &end);
    return end != plain->str && !*end && isfinite(*value);
}

bool numbers_set_mark(NumberStyle *style, const char *option, GError **error)
{
    if (strcmp(option, "point") != 0 && strcmp(option, "comma") != 0) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION, "--decimal must be point or comma, not \"%s\"",
                    option);
        return false;
    }
    style->told = *option == 'p' ? '.' : ',';
    return true;
}

void numbers_survey(NumberStyle *style, const TableCell *cell, gint64 row)
{
    if (cell->kind != CELL_TEXT || !cell->text[strspn(cell->text, DIGITS)])
        return;
    double with_point = 0;
    double with_comma = 0;
    bool point = parse(cell, '.', &with_point);
    bool comma = parse(cell, ',', &with_comma);
    style->saw_point |= point && !comma;
    style->saw_comma |= comma && !point;
    gint64 *first = fabs(with_point) < fabs(with_comma) ? &style->unclear_point : &style->unclear_comma;
    if (point && comma && with_point != with_comma && !*first)
        *first = row;
}

bool numbers_settle(const NumberStyle *style, GError **error)
{
    /* Where the comma separates cells, the point is the decimal mark. */
    bool plain = style->separator == ',' && !style->saw_comma;
    gint64 row = style->unclear_comma ? style->unclear_comma : plain ? 0 : style->unclear_point;
    bool shown = style->saw_point != style->saw_comma &&
                 !(style->separator == ',' && style->saw_comma && style->unclear_point);
    if (!row || style->told || shown)
        return true;
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                "the %s in a number of row %" G_GINT64_FORMAT
                " could mark decimals or thousands, and no other "
                "number tells; set --decimal to point or comma",
                style->unclear_comma ? "comma" : "point", row);
    return false;
}

bool numbers_read(const NumberStyle *style, const TableCell *cell, double *value)
{
    if (cell->number)
        return parse(&(TableCell){.text = cell->number, .length = strlen(cell->number)}, '.', value);
    if (cell->kind == CELL_NUMBER)
        return parse(cell, '.', value);
    if (style->told)
        return parse(cell, style->told, value);
    return parse(cell, style->saw_comma ? ',' : '.', value) ||
           parse(cell, style->saw_comma ? '.' : ',', value);
}
