#include "server/platform/tables/dates.h"
#include "server/platform/tables/numbers.h"
#include "tests/support/test.h"

#include <string.h>

/* Each is a column with | between its cells, and gives the cells as read, or the error. */
typedef struct {
    const char *cells, *wanted, *option;
    char separator;
} Column;

static char *read_dates(const Column *given)
{
    g_auto(GStrv) cells = g_strsplit(given->cells, "|", -1);
    g_autoptr(GError) error = NULL;
    DateColumn column = {0};
    CHECK(!given->option || dates_set_order(&column, given->option, NULL), "%s is refused", given->option);
    for (int i = 0; cells[i]; i++)
        dates_survey(&column, cells[i], i + 1);
    if (!dates_settle(&column, &error))
        return g_strdup(error->message);
    for (int i = 0; cells[i]; i++) {
        g_autofree char *written = cells[i];
        cells[i] = dates_read(&column, written);
        if (!cells[i])
            cells[i] = g_strdup("bad");
    }
    return g_strjoinv("|", cells);
}

static void one_day_in_every_spelling(void)
{
    static const char *const spellings[] = {"2009-03-15",
                                            "2009/3/15",
                                            "15.03.2009",
                                            "15-Mar-09",
                                            "39887",
                                            "3/15/2009",
                                            "20090315",
                                            "2009. 3. 15.",
                                            "2009년 3월 15일",
                                            "2009年3月15日",
                                            "March 15, 2009",
                                            "15 MAR 2009",
                                            "２００９/３/１５",
                                            "民國98年3月15日",
                                            "098/03/15",
                                            "平成21年3月15日(日)",
                                            "H21.3.15",
                                            "09년 3월 15일",
                                            "ngày 15 tháng 3 năm 2009",
                                            "15 de marzo de 2009",
                                            "15 marca 2009 r.",
                                            "15. März 2009",
                                            "Sonntag, 15. Mrz. 2009",
                                            "Sun, 15 Mar 2009"};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        g_autofree char *found = read_dates(&(Column){spellings[i]});
        CHECK_TEXT(found, "2009-03-15");
    }
}

static void times_and_orders_are_read_as_written(void)
{
    static const Column columns[] = {
        {"2009-03-15 8:30|39887,5", "2009-03-15T08:30:00|2009-03-15T12:00:00"},
        {"3/15/2009 12:05:09 AM|3/15/2009 1:00 pm", "2009-03-15T00:05:09|2009-03-15T13:00:00"},
        {"2009-03-15 오후 1:00:00|2009/3/15 上午 12:00", "2009-03-15T13:00:00|2009-03-15T00:00:00"},
        {"2009-03-15T08:30:00.25+0900|2009-03-15 08:30-05",
         "2009-03-15T08:30:00.25+09:00|2009-03-15T08:30:00-05:00"},
        {"03/04/2009|15/04/2009", "2009-04-03|2009-04-15"},
        {"03/04/2009|04/15/2009", "2009-03-04|2009-04-15"},
        {"03/03/2009", "2009-03-03"},
        {"15/03/2026 02:30:00 p. m.|15/03/2026 12:05 a.m.", "2026-03-15T14:30:00|2026-03-15T00:05:00"},
        {"20260305143000|202603051430|20260305_0830|120305143000",
         "2026-03-05T14:30:00|2026-03-05T14:30:00|2026-03-05T08:30:00|bad"},
        {"115/03/05|1150305|115年3月5日下午2點30分", "2026-03-05|2026-03-05|2026-03-05T14:30:00"},
        {"令和8年3月5日 午後2時30分5秒|R8.3.5", "2026-03-05T14:30:05|2026-03-05"},
        {"2026년 3월 5일 오후 2시 30분|15/03/2026 2:30 CH", "2026-03-05T14:30:00|2026-03-15T14:30:00"},
        {"ngày 5 tháng 3 năm 2026|5. Okt 2026 um 14:30 Uhr", "2026-03-05|2026-10-05T14:30:00"},
        {"98/03/15|100/1/2", "2009-03-15|2011-01-02", "roc"},
        {"03/04/2009|15/04/2009", "2009-03-04|bad", "mdy"},
        {"09/03/15", "2009-03-15", "ymd"},
        {"2009-02-29|31.04.2009|2009-03-15 24:00|soon|1237075200|2009-03-15 8:30 KST",
         "bad|bad|bad|bad|bad|bad"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        g_autofree char *found = read_dates(&columns[i]);
        CHECK_TEXT(found, columns[i].wanted);
    }
}

static void an_unclear_order_is_refused(void)
{
    static const Column columns[] = {
        {"03/03/2009|03/04/2009",
         "row 2 could be day-first or month-first, and no other row tells; set --date-order"},
        {"2009-03-15|15-Mar-09|01.02.2009", "row 3 could be day-first or month-first"},
        {"15/03/09", "row 1 could be year-first or year-last"},
        {"15/03/2009|03/15/2009", "row 2 has its day and month in another order"},
        {"15/03/2009 8:30|15/03/2009 8:31|03/15/2009 8:32", "row 3 has its day and month in another order"},
        {"15/03/2009 8:30:1:2|15/03/2009 8:31|03/15/2009", "row 3 has its day and month in another order"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        g_autofree char *found = read_dates(&columns[i]);
        CHECK_CONTAINS(found, columns[i].wanted);
    }
}

static char *read_numbers(const Column *given)
{
    g_auto(GStrv) cells = g_strsplit(given->cells, "|", -1);
    g_autoptr(GError) error = NULL;
    NumberStyle style = {.separator = given->separator};
    CHECK(!given->option || numbers_set_mark(&style, given->option, NULL), "%s is refused", given->option);
    for (int i = 0; cells[i]; i++)
        numbers_survey(&style, &(TableCell){.text = cells[i], .length = strlen(cells[i])}, i + 1);
    if (!numbers_settle(&style, &error))
        return g_strdup(error->message);
    for (int i = 0; cells[i]; i++) {
        g_autofree char *written = cells[i];
        double value = 0;
        bool read = numbers_read(&style, &(TableCell){.text = written, .length = strlen(written)}, &value);
        cells[i] = read ? g_strdup_printf("%.15g", value) : g_strdup("bad");
    }
    return g_strjoinv("|", cells);
}

static void numbers_are_read_with_either_mark(void)
{
    static const Column columns[] = {
        {"450|0.343|-1.5|+2|.5|1.2E3|1,234.5|1.234", "450|0.343|-1.5|2|0.5|1200|1234.5|1.234"},
        {"0,343|1,234|1.234|1.234,5|1\u00a0234,5|−2,5|４５０", "0.343|1.234|1234|1234.5|1234.5|-2.5|450"},
        {"1.234", "1.234", .separator = ','},
        {"1,234|1,5", "1234|bad", "point"},
        {"1,234", "1.234", "comma"},
        {"NaN|inf|0x10|1e999|450 cd|10²|-|1,2,3|4 50|72%", "bad|bad|bad|bad|bad|bad|bad|bad|bad|bad"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        g_autofree char *found = read_numbers(&columns[i]);
        CHECK_TEXT(found, columns[i].wanted);
    }
}

static void an_unclear_mark_is_refused(void)
{
    static const Column columns[] = {
        {"7|1,234", "the comma in a number of row 2 could mark decimals or thousands", .separator = ','},
        {"1.234", "set --decimal to point or comma", .separator = ';'},
        {"1.5|1,5|1.234", "the point in a number of row 3", .separator = ','},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        g_autofree char *found = read_numbers(&columns[i]);
        CHECK_CONTAINS(found, columns[i].wanted);
    }
}

const Test table_values_test[] = {
    SUITE(table_values),
    TEST(one_day_in_every_spelling),
    TEST(times_and_orders_are_read_as_written),
    TEST(an_unclear_order_is_refused),
    TEST(numbers_are_read_with_either_mark),
    TEST(an_unclear_mark_is_refused),
    {0},
};
