/* Compares headers as people write them: "Serial No.", "SERIAL_NO" and "ｓｅｒｉａｌ ｎｏ" are one. */
#pragma once

#include "server/platform/tables/table.h"

/* The usual headers of a serial's column, best first. */
extern const char heading_serial_names[];

/* The letters and digits of UTF-8 text, in one case and width. Free it. */
char *heading_fold(const char *text);

/* The place from 0 of the cell's text among `names`, which have | between them; -1 if it is none of them.
 * A header in an unnamed encoding matches if any usual encoding makes it match. */
int heading_rank(const TableCell *cell, const char *names);

/* The column from 0 for a number from 1 or for letters such as AB; -1 for any other text. */
int heading_place(const char *text);

/* The column for a message: `"Serial" (column B)`, or `column B` when `header` is NULL. Free it. */
char *heading_describe(const TableRow *header, int column);
