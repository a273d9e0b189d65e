/* Between dates and the parts of them that a serial carries. Weeks are those of ISO 8601. */
#pragma once

#include "barcode/internal/layout.h"

#pragma GCC visibility push(hidden)

enum { LM_YEAR_MIN = 2001, LM_YEAR_MAX = 9999 };

/* Indexed by kind; 0 for a part that the scheme lacks. */
typedef struct {
    int of_kind[LM_KIND_COUNT];
} LmDateParts;

/* Beside a week, the year is the one that the week belongs to. */
LmDateParts lm_calendar_split(const LmScheme *scheme, const GDate *date);

/* The first day that has these parts. False if none has. */
bool lm_calendar_join(const LmDateParts *parts, GDate *date);

/* "18 January", "week 53" and the like, without the year. Free it. */
char *lm_calendar_words(const LmDateParts *parts);

const char *lm_calendar_month_name(int month);

#pragma GCC visibility pop
