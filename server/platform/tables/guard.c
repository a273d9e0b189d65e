#include "server/platform/tables/guard.h"

#include <glib.h>
#include <string.h>

static bool starts_with(const char *text, size_t length, const char *start)
{
    return length >= strlen(start) && g_ascii_strncasecmp(text, start, strlen(start)) == 0;
}

static size_t month_length(const char *text, size_t length)
{
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    for (size_t i = 0; length >= 3 && i < G_N_ELEMENTS(months); i++)
        if (g_ascii_strncasecmp(text, months[i], 3) == 0)
            return starts_with(text, length, months[i]) ? strlen(months[i]) : 3;
    return 0;
}

/* Digits with nothing but signs, an exponent or a month's name between them: 0973, 12E5, 3-4, MAR1. */
static bool is_numeric(const char *text, size_t length)
{
    bool digits = false;
    for (size_t i = 0; i < length; i++) {
        if (g_ascii_isdigit(text[i])) {
            digits = true;
        } else if (!strchr(" .,:/+-%$()", text[i]) && !(digits && g_ascii_toupper(text[i]) == 'E')) {
            size_t month = month_length(text + i, length - i);
            if (!month)
                return false;
            i += month - 1;
        }
    }
    return digits;
}

bool guard_is_needed(const char *text, size_t length)
{
    /* East Asian spreadsheets also start a formula with the full-width signs. */
    static const char *const formula[] = {"=", "+", "-", "@", "＝", "＋", "－", "＠"};
    for (; length && (*text == '\'' || g_ascii_isspace(*text)); length--)
        text++;
    if (length && !g_ascii_isalnum(*text))
        for (size_t i = 0; i < G_N_ELEMENTS(formula); i++)
            if (starts_with(text, length, formula[i]))
                return true;
    return is_numeric(text, length) || (length == 4 && starts_with(text, length, "true")) ||
           (length == 5 && starts_with(text, length, "false"));
}

bool guard_is_stray(const char *text, size_t length)
{
    if (length == 0 || *text != '\'')
        return false;
    for (size_t i = 0; i < length; i++)
        if (text[i] & 0x80)
            return false;
    return guard_is_needed(text, length);
}
