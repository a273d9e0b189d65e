/* Numbers with a decimal point or a decimal comma. 1,234 is never guessed: the user or the file's other
 * numbers must tell whether it is a fraction. Safe from any thread. */
#pragma once

#include "server/platform/tables/table.h"

/* What is known of a file's numbers. Start from zeros. */
typedef struct {
    char told;      /* the user's decimal mark */
    char separator; /* the file's */
    bool saw_point, saw_comma;
    gint64 unclear_point, unclear_comma; /* the first rows with such as 1.234 and 1,234 */
} NumberStyle;

/* `option` is "point" or "comma". */
bool numbers_set_mark(NumberStyle *style, const char *option, GError **error);

/* Show it every number, and then ask whether that settles the decimal mark. */
void numbers_survey(NumberStyle *style, const TableCell *cell, gint64 row);
bool numbers_settle(const NumberStyle *style, GError **error);

/* False when the cell holds anything but a finite number. */
bool numbers_read(const NumberStyle *style, const TableCell *cell, double *value);
