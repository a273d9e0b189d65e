/* Inside the reading of dates: replaces the words of any known language, so that one pattern reads all.
 * "令和8年3月5日 午後2時30分" becomes "8 3 5 PM 2:30", with the hint that the years count from 2018. */
#pragma once

#include "server/platform/tables/words.h"

typedef struct {
    int era; /* what is added to the year, or 0 */
    bool year_first, day_first;
} DateHints;

/* `text` is UTF-8, and `hints` starts from zeros. A word that is not known stays. Free the result. */
char *date_words_replace(const Words *words, const char *text, DateHints *hints);

/* From 1, for a month as date_words_replace writes it; else 0. */
int date_words_month(const char *text);
