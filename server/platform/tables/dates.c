#include "server/platform/tables/dates.h"

#include "server/platform/tables/styles.h"

#include <string.h>

enum { ALL_ORDERS = ORDER_DMY | ORDER_MDY | ORDER_YMD, FIRST_YEAR = 1970, LAST_YEAR = 2199 };

/* The groups of the pattern. */
enum { FIRST = 1, SECOND, THIRD, HALF_BEFORE, HOUR, MINUTE, SECONDS, FRACTION, HALF_AFTER, ZONE };

static const GRegex *pattern(void)
{
    static GRegex *regex;
    if (g_once_init_enter(&regex))
        g_once_init_leave(&regex,
                          g_regex_new("^(?|([0-9]{4})([0-9]{2})([0-9]{2})|"
                                      "([0-9]{1,4}|[a-z]{3,9})[-/., 년年]+([0-9]{1,2}|[a-z]{3,9})[-/., 월月]+"
                                      "([0-9]{1,4})[.일日]?)"
                                      "(?:[T, ] *(오전|오후|上午|下午)? *([0-9]{1,2}):([0-9]{2})"
                                      "(?::([0-9]{2})(?:[.,]([0-9]{1,9}))?)?\\s*([AP]M)? *"
                                      "(Z|UTC|GMT|[+-](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?)?)?$",
                                      G_REGEX_CASELESS | G_REGEX_DOLLAR_ENDONLY, 0, NULL));
    return regex;
}

typedef struct {
    char parts[ZONE + 1][12];
} Written;

/* A day number such as 39887.5 stands for the date that a spreadsheet would show. */
static char *plain_text(const char *text, bool from_1904)
{
    size_t whole = strspn(text, "0123456789");
    const char *rest = text + whole;
    if (*rest == '.' || *rest == ',')
        rest += 1 + strspn(rest + 1, "0123456789");
    if (whole != 5 || *rest)
        return g_str_is_ascii(text) ? g_strdup(text) : g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    g_autofree char *number = g_strdelimit(g_strdup(text), ",", '.');
    char shown[STYLE_TEXT_SIZE];
    return style_format_day(g_ascii_strtod(number, NULL), from_1904, shown) ? g_strdup(shown) : NULL;
}

static bool split(const DateColumn *column, const char *text, Written *written)
{
    g_autofree char *plain = g_utf8_validate(text, -1, NULL) ? plain_text(text, column->from_1904) : NULL;
    g_autoptr(GMatchInfo) match = NULL;
    if (!plain || !g_regex_match(pattern(), plain, 0, &match))
        return false;
    *written = (Written){0};
    for (int i = FIRST; i <= ZONE; i++) {
        int start = 0;
        int end = 0;
        if (g_match_info_fetch_pos(match, i, &start, &end) && start >= 0)
            g_strlcpy(written->parts[i], plain + start,
                      MIN((size_t)(end - start) + 1, sizeof written->parts[i]));
    }
    return true;
}

static int number_of(const char *digits)
{
    return (int)g_ascii_strtoll(digits, NULL, 10);
}

static int month_of(const char *text)
{
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    for (int i = 0; g_ascii_isalpha(*text) && i < 12; i++)
        if (g_ascii_strncasecmp(text, names[i], strlen(text)) == 0)
            return i + 1;
    return number_of(text);
}

/* As the number 20090315, or 0. */
static int day_in_order(const Written *written, unsigned order)
{
    const char *year_text = written->parts[order == ORDER_YMD ? FIRST : THIRD];
    const char *day_text = written->parts[order == ORDER_DMY ? FIRST : order == ORDER_MDY ? SECOND : THIRD];
    int year = number_of(year_text) + (strlen(year_text) == 2 ? 2000 : 0);
    int month = month_of(written->parts[order == ORDER_MDY ? FIRST : SECOND]);
    int day = strlen(day_text) <= 2 ? number_of(day_text) : 0;
    if (year < FIRST_YEAR || year > LAST_YEAR || month > 12 ||
        !g_date_valid_dmy((GDateDay)day, (GDateMonth)month, (GDateYear)year))
        return 0;
    return (year * 100 + month) * 100 + day;
}

/* The order that the form itself shows, or 0: 2009/3/15, 15-Mar-09 or Mar 15, 2009. */
static unsigned evident_order(const Written *written)
{
    if (g_ascii_isalpha(*written->parts[FIRST]))
        return ORDER_MDY;
    if (strlen(written->parts[FIRST]) > 2)
        return ORDER_YMD;
    return g_ascii_isalpha(*written->parts[SECOND]) ? ORDER_DMY : 0;
}

bool dates_set_order(DateColumn *column, const char *option, GError **error)
{
    static const char *const names[] = {"dmy", "mdy", "ymd"};
    for (unsigned i = 0; i < G_N_ELEMENTS(names); i++)
        if (strcmp(option, names[i]) == 0) {
            column->excluded = ALL_ORDERS & ~(1U << i);
            column->told = true;
            return true;
        }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION, "--date-order must be dmy, mdy or ymd, not \"%s\"",
                option);
    return false;
}

void dates_survey(DateColumn *column, const char *text, gint64 row)
{
    Written written;
    bool iso = strspn(text, "0123456789") == 4;
    if (column->told || iso || !split(column, text, &written) || evident_order(&written))
        return;
    int days[ALL_ORDERS + 1] = {0};
    unsigned impossible = 0;
    for (unsigned order = ORDER_DMY; order <= ORDER_YMD; order *= 2) {
        days[order] = day_in_order(&written, order);
        impossible |= days[order] ? 0 : order;
    }
    /* What is no date in any order is a bad row, and tells nothing. */
    if (impossible == ALL_ORDERS)
        return;
    if (column->excluded != ALL_ORDERS && (column->excluded | impossible) == ALL_ORDERS)
        column->differing[0] = row;
    column->excluded |= impossible;
    for (unsigned one = ORDER_DMY; one < ORDER_YMD; one *= 2)
        for (unsigned other = one * 2; other <= ORDER_YMD; other *= 2)
            if (days[one] != days[other] && !column->differing[one | other])
                column->differing[one | other] = row;
}

bool dates_settle(const DateColumn *column, GError **error)
{
    if (column->excluded == ALL_ORDERS) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                    "the date in row %" G_GINT64_FORMAT " has its day and month in another order than those "
                    "above it; write all alike, or set --date-order to list the rows that differ",
                    column->differing[0]);
        return false;
    }
    for (unsigned pair = 1; pair < ALL_ORDERS; pair++)
        if (column->differing[pair] && !(pair & column->excluded)) {
            g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                        "the date in row %" G_GINT64_FORMAT " could be %s, and no other row tells; set "
                        "--date-order to dmy, mdy or ymd",
                        column->differing[pair],
                        pair & ORDER_YMD ? "year-first or year-last" : "day-first or month-first");
            return false;
        }
    return true;
}

static bool append_time(GString *iso, const Written *written)
{
    const char *half = written->parts[*written->parts[HALF_BEFORE] ? HALF_BEFORE : HALF_AFTER];
    int hour = number_of(written->parts[HOUR]);
    int minute = number_of(written->parts[MINUTE]);
    int second = number_of(written->parts[SECONDS]);
    if (hour > (*half ? 12 : 23) || minute > 59 || second > 59)
        return false;
    if (*half)
        hour = hour % 12 +
               (g_ascii_toupper(*half) == 'P' || !strcmp(half, "오후") || !strcmp(half, "下午") ? 12 : 0);
    g_string_append_printf(iso, "T%02d:%02d:%02d", hour, minute, second);
    if (*written->parts[FRACTION])
        g_string_append_printf(iso, ".%s", written->parts[FRACTION]);
    const char *zone = written->parts[ZONE];
    if (g_ascii_isalpha(*zone))
        g_string_append_c(iso, 'Z');
    else if (*zone)
        g_string_append_printf(iso, "%.3s:%s", zone, zone[3] ? zone + strlen(zone) - 2 : "00");
    return true;
}

char *dates_read(const DateColumn *column, const char *text)
{
    Written written;
    if (!split(column, text, &written))
        return NULL;
    unsigned orders = evident_order(&written) ? evident_order(&written) : ALL_ORDERS & ~column->excluded;
    int day = 0;
    for (unsigned order = ORDER_DMY; !day && order <= ORDER_YMD; order *= 2)
        day = order & orders ? day_in_order(&written, order) : 0;
    g_autoptr(GString) iso = g_string_new(NULL);
    g_string_printf(iso, "%04d-%02d-%02d", day / 10000, day / 100 % 100, day % 100);
    if (!day || (*written.parts[HOUR] && !append_time(iso, &written)))
        return NULL;
    return g_string_free(g_steal_pointer(&iso), FALSE);
}
