/* Inside the reader: a workbook stores dates and codes as numbers, and only the cell's number format tells
 * what was meant (ECMA-376 18.8.31). With the format "BL-"0000, the number 930 is the lot BL-0930. */
#pragma once

#include "server/platform/tables/table.h"

enum { FORMAT_CODE_SIZE = 256, FORMAT_TEXT_SIZE = 128 };

typedef struct {
    char text[FORMAT_TEXT_SIZE], number[FORMAT_TEXT_SIZE];
} FormatBuffer;

/* A code that acts as the format of that id does (ECMA-376 18.8.30), or NULL. */
const char *format_built_in(guint64 id);

/* The cell for a number, for a number that is stored as text, and for a text. `code` is UTF-8, or NULL for
 * the general format. The cell points into `buffer` or to what was given. */
TableCell format_value(const char *code, double value, bool from_1904, FormatBuffer *buffer);
TableCell format_stored(const char *code, const char *stored, bool from_1904, FormatBuffer *buffer);
TableCell format_text(const char *code, TableCell cell, FormatBuffer *buffer);

/* Writes the date and time of a workbook's day number; below 1, the time alone. False if there is none. */
bool format_day(double day, bool from_1904, char buffer[FORMAT_TEXT_SIZE]);
