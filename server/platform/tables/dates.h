/* Dates and times as spreadsheets and people write them. 03/04/2009 is never guessed: the user or the
 * other cells of its column must tell which part is the day. Safe from any thread. */
#pragma once

#include "server/platform/tables/words.h"

typedef enum { ORDER_DMY = 1, ORDER_MDY = 2, ORDER_YMD = 4 } DateOrder;

/* What is known of a column. Start from zeros. */
typedef struct {
    unsigned excluded; /* the orders that the user or some cell rules out */
    bool told;         /* by the user */
    bool from_1904;    /* how its day numbers count */
    int era;           /* set when years of two digits are those of Taiwan */
    const Words *words;
    /* For each pair of orders, the first row that they read differently. At 0, the row that left no order. */
    gint64 differing[(ORDER_DMY | ORDER_MDY | ORDER_YMD) + 1];
    char surveyed[24]; /* the last date that was surveyed with a plain time after it */
} DateColumn;

/* `option` is "dmy", "mdy", "ymd", or "roc" for the years of Taiwan's calendar. */
bool dates_set_order(DateColumn *column, const char *option, GError **error);

/* Show it every cell of the column, and then ask whether that settles the order. */
void dates_survey(DateColumn *column, const char *text, gint64 row);
bool dates_settle(const DateColumn *column, GError **error);

/* ISO 8601: 2009-03-15, or 2009-03-15T08:30:00 with any fraction and offset that the text has. NULL when
 * it is no date. Free it. */
char *dates_read(const DateColumn *column, const char *text);

/* The same for a time of day, such as 14:30, 2:30 PM or 143000, on the day of `day`, which dates_read gave.
 */
char *dates_read_clock(const DateColumn *column, const char *day, const char *text);
