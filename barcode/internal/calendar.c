#include "barcode/internal/calendar.h"

/* ISO 8601: a week belongs to the year of its Thursday. */
static int week_year(const GDate *date)
{
    guint week = g_date_get_iso8601_week_of_year(date);
    GDateMonth month = g_date_get_month(date);
    return g_date_get_year(date) + (month == G_DATE_DECEMBER && week == 1) -
           (month == G_DATE_JANUARY && week > 50);
}

LmDateParts lm_calendar_split(const LmScheme *scheme, const GDate *date)
{
    LmDateParts parts = {{
        [LM_KIND_YEAR] = scheme->of_kind[LM_KIND_WEEK] ? week_year(date) : g_date_get_year(date),
        [LM_KIND_MONTH] = (int)g_date_get_month(date),
        [LM_KIND_DAY] = g_date_get_day(date),
        [LM_KIND_WEEK] = (int)g_date_get_iso8601_week_of_year(date),
        [LM_KIND_DAY_OF_YEAR] = (int)g_date_get_day_of_year(date),
    }};
    for (LmKind kind = 0; kind < LM_KIND_COUNT; kind++)
        if (!scheme->of_kind[kind])
            parts.of_kind[kind] = 0;
    return parts;
}

bool lm_calendar_join(const LmDateParts *parts, GDate *date)
{
    const int *part = parts->of_kind;
    GDateYear year = (GDateYear)part[LM_KIND_YEAR];
    GDateMonth month = (GDateMonth)MAX(part[LM_KIND_MONTH], 1);
    /* 4 January is always in week 1. */
    GDateDay day = (GDateDay)(part[LM_KIND_WEEK] ? 4 : MAX(part[LM_KIND_DAY], 1));
    if (!g_date_valid_dmy(day, month, year))
        return false;
    g_date_clear(date, 1);
    g_date_set_dmy(date, day, month, year);

    if (part[LM_KIND_WEEK]) {
        g_date_subtract_days(date, g_date_get_weekday(date) - G_DATE_MONDAY);
        g_date_add_days(date, 7 * (guint)(part[LM_KIND_WEEK] - 1));
        return week_year(date) == year;
    }
    if (part[LM_KIND_DAY_OF_YEAR]) {
        g_date_add_days(date, (guint)part[LM_KIND_DAY_OF_YEAR] - 1);
        return g_date_get_year(date) == year;
    }
    return true;
}

const char *lm_calendar_month_name(int month)
{
    static const char *const names[] = {"January",   "February", "March",    "April",
                                        "May",       "June",     "July",     "August",
                                        "September", "October",  "November", "December"};
    return names[month - 1];
}

char *lm_calendar_words(const LmDateParts *parts)
{
    const int *part = parts->of_kind;
    if (part[LM_KIND_DAY])
        return g_strdup_printf("%d %s", part[LM_KIND_DAY], lm_calendar_month_name(part[LM_KIND_MONTH]));
    if (part[LM_KIND_MONTH])
        return g_strdup(lm_calendar_month_name(part[LM_KIND_MONTH]));
    if (part[LM_KIND_WEEK])
        return g_strdup_printf("week %d", part[LM_KIND_WEEK]);
    if (part[LM_KIND_DAY_OF_YEAR])
        return g_strdup_printf("day %d", part[LM_KIND_DAY_OF_YEAR]);
    return g_strdup("a date");
}
