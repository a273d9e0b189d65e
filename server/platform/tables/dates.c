#include "server/platform/tables/dates.h"

#include "server/platform/tables/date_words.h"
#include "server/platform/tables/number_format.h"

#include <string.h>

enum { ALL_ORDERS = ORDER_DMY | ORDER_MDY | ORDER_YMD, FIRST_YEAR = 1970, LAST_YEAR = 2199, ROC_ERA = 1911 };

/* The groups of the pattern. */
enum { FIRST = 1, SECOND, THIRD, HALF_BEFORE, HOUR, MINUTE, SECONDS, FRACTION, HALF_AFTER, ZONE };

/* 20090315, 1150305 (Taiwan) or 090315; or three parts with signs between. */
#define DATE_PATTERN                                                                                         \
    "(?|([0-9]{4}|1[0-9]{2}|[0-9]{2})([0-9]{2})([0-9]{2})|([0-9]{1,4})[-/., ]+([0-9]{1,2}|[a-z]{3})[-/., ]+" \
    "([0-9]{1,4})|([a-z]{3})[-/., ]+([0-9]{1,2})[-/., ]+([0-9]{2,4}))\\.?"
#define TIME_PATTERN                                                                                         \
    "[T,_ ] *([AP]M)? *([0-9]{1,2}):([0-9]{1,2})(?::([0-9]{1,2})(?:[.,]([0-9]{1,9}))?)?\\s*([AP]M)? *"       \
    "(Z|UTC|GMT|[+-](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?)?"

static const GRegex *pattern(void)
{
    static GRegex *regex;
    if (g_once_init_enter(&regex))
        g_once_init_leave(&regex, g_regex_new("^" DATE_PATTERN "(?:" TIME_PATTERN ")?$",
                                              G_REGEX_CASELESS | G_REGEX_DOLLAR_ENDONLY, 0, NULL));
    return regex;
}

typedef struct {
    char parts[ZONE + 1][12];
    DateHints hints;
} Written;

/* Gives the time in 20260305143000 or 20260305_1430 its colons. Twelve digits from 2001 to 2012 could also
 * begin with a year of two digits, and are left as they are. */
static char *part_digits(const char *text)
{
    size_t digits = strspn(text, G_CSET_DIGITS);
    bool parted = digits == 8 && text[8] && strchr("T _-", text[8]);
    const char *clock = parted ? text + 9 : text + MIN(digits, 8);
    size_t length = strspn(clock, G_CSET_DIGITS);
    if ((length != 4 && length != 6) || (!parted && length == 4 && strncmp(text, "2013", 4) < 0))
        return g_strdup(text);
    return g_strdup_printf("%.8s %.2s:%.2s%s%s", text, clock, clock + 2, length == 6 ? ":" : "", clock + 4);
}

/* A day number such as 39887.5 stands for the date that a spreadsheet would show. */
static char *plain_text(const DateColumn *column, const char *text, DateHints *hints)
{
    size_t whole = strspn(text, G_CSET_DIGITS);
    const char *rest = text + whole;
    if (*rest == '.' || *rest == ',')
        rest += 1 + strspn(rest + 1, G_CSET_DIGITS);
    if (whole != 5 || *rest) {
        g_autofree char *plain = date_words_replace(column->words, text, hints);
        return part_digits(plain);
    }
    g_autofree char *number = g_strdelimit(g_strdup(text), ",", '.');
    char shown[FORMAT_TEXT_SIZE];
    return format_day(g_ascii_strtod(number, NULL), column->from_1904, shown) ? g_strdup(shown) : NULL;
}

static bool split(const DateColumn *column, const char *text, Written *written)
{
    enum { LONGEST_DATE = 100 };
    *written = (Written){0};
    bool sound = *text && strlen(text) < LONGEST_DATE && g_utf8_validate(text, -1, NULL);
    g_autofree char *plain = sound ? plain_text(column, text, &written->hints) : NULL;
    g_autoptr(GMatchInfo) match = NULL;
    if (!plain || !g_regex_match(pattern(), plain, 0, &match))
        return false;
    for (int i = FIRST; i <= ZONE; i++) {
        int start = 0;
        int end = 0;
        if (g_match_info_fetch_pos(match, i, &start, &end) && start >= 0)
            g_strlcpy(written->parts[i], plain + start,
                      MIN((size_t)(end - start) + 1, sizeof written->parts[i]));
    }
    size_t first = strspn(written->parts[FIRST], G_CSET_DIGITS);
    if (!written->hints.era && (first == 3 || (first == 2 && column->era)))
        written->hints.era = ROC_ERA;
    return true;
}

static int number_of(const char *digits)
{
    return (int)g_ascii_strtoll(digits, NULL, 10);
}

static int month_of(const char *text)
{
    return g_ascii_isalpha(*text) ? date_words_month(text) : number_of(text);
}

/* As the number 20090315, or 0. */
static int day_in_order(const Written *written, unsigned order)
{
    const char *year_text = written->parts[order == ORDER_YMD ? FIRST : THIRD];
    const char *day_text = written->parts[order == ORDER_DMY ? FIRST : order == ORDER_MDY ? SECOND : THIRD];
    int era = written->hints.era ? written->hints.era : strlen(year_text) == 2 ? 2000 : 0;
    int year = number_of(year_text) + era;
    int month = month_of(written->parts[order == ORDER_MDY ? FIRST : SECOND]);
    int day = strlen(day_text) <= 2 ? number_of(day_text) : 0;
    if (year < FIRST_YEAR || year > (era == ROC_ERA ? ROC_ERA + 199 : LAST_YEAR) || month > 12 ||
        !g_date_valid_dmy((GDateDay)day, (GDateMonth)month, (GDateYear)year))
        return 0;
    return (year * 100 + month) * 100 + day;
}

/* The order that the form itself shows, or 0: 2009/3/15, 15-Mar-09 or Mar 15, 2009. */
static unsigned evident_order(const Written *written)
{
    if (g_ascii_isalpha(*written->parts[FIRST]))
        return ORDER_MDY;
    if (strlen(written->parts[FIRST]) > 2 || written->hints.era || written->hints.year_first)
        return ORDER_YMD;
    if (written->hints.day_first)
        return ORDER_DMY;
    return g_ascii_isalpha(*written->parts[SECOND]) ? ORDER_DMY : 0;
}

bool dates_set_order(DateColumn *column, const char *option, GError **error)
{
    static const char *const names[] = {"dmy", "mdy", "ymd"};
    column->era = strcmp(option, "roc") == 0 ? ROC_ERA : 0;
    for (unsigned i = 0; i < G_N_ELEMENTS(names); i++)
        if (strcmp(column->era ? "ymd" : option, names[i]) == 0) {
            column->excluded = ALL_ORDERS & ~(1U << i);
            column->told = true;
            return true;
        }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                "--date-order must be dmy, mdy, ymd or roc, not \"%s\"", option);
    return false;
}

/* The length of the date, with its space, in a text such as "15.03.2009 08:30:00". Otherwise 0. */
static size_t length_before_time(const char *text)
{
    const char *space = strrchr(text, ' ');
    bool timed = space && strchr(space, ':') && !space[1 + strspn(space + 1, G_CSET_DIGITS ":")];
    return timed ? (size_t)(space + 1 - text) : 0;
}

void dates_survey(DateColumn *column, const char *text, gint64 row)
{
    Written written;
    bool iso = strspn(text, "0123456789") == 4;
    /* A log has the same day in row after row, and only the first of them can tell anything. */
    size_t length = length_before_time(text);
    bool repeated = length && length == strlen(column->surveyed) && g_str_has_prefix(text, column->surveyed);
    if (column->told || iso || repeated || !split(column, text, &written))
        return;
    g_strlcpy(column->surveyed, text, length < sizeof column->surveyed ? length + 1 : 1);
    if (evident_order(&written))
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
        hour = hour % 12 + (g_ascii_toupper(*half) == 'P' ? 12 : 0);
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

char *dates_read_clock(const DateColumn *column, const char *day, const char *text)
{
    /* A spreadsheet's part of a day. A few decimals are more likely seconds. */
    char shown[FORMAT_TEXT_SIZE];
    if (*text == '0' && text[1] && strchr(".,", text[1]) && strlen(text) >= strlen("0.604167") &&
        !text[2 + strspn(text + 2, G_CSET_DIGITS)]) {
        g_autofree char *number = g_strdelimit(g_strdup(text), ",", '.');
        text = format_day(g_ascii_strtod(number, NULL), false, shown) ? shown : "";
    }
    /* As a number, 04:30:15 has lost its first zero. With four digits, 1430 may be 14:30 or 00:14:30. */
    size_t digits = strspn(text, G_CSET_DIGITS);
    if (!text[digits] && digits != 5 && digits != 6 && !(digits == 4 && *text == '0'))
        return NULL;
    g_autofree char *joined = g_strdup_printf("%.4s%.2s%.2s %s%s", day, day + 5, day + 8,
                                              digits == 5 && !text[digits] ? "0" : "", text);
    return dates_read(column, joined);
}
