/* Inside the reader: a workbook stores dates and codes as numbers, and only the cell's number format tells
 * what was meant (ECMA-376 18.8.30). */
#pragma once

#include "server/platform/tables/table.h"

typedef struct {
    enum { STYLE_PLAIN, STYLE_DATE, STYLE_PERCENT, STYLE_SCIENTIFIC } kind;
    int digits; /* that a format such as 0000000 pads to */
} Style;

/* Fills an array of Style, in the order by which cells refer to them. */
bool styles_read(int fd, const char *path, GArray *styles, GError **error);

enum { STYLE_TEXT_SIZE = 48 };

/* The cell for a stored number. Its text is `stored` or in `buffer`. */
TableCell style_apply(Style style, const char *stored, bool from_1904, char buffer[STYLE_TEXT_SIZE]);

/* Writes the date and time of a workbook's day number; below 1, the time alone. False if there is none. */
bool style_format_day(double day, bool from_1904, char buffer[STYLE_TEXT_SIZE]);
