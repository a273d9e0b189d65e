/* Compares headers as people write them: "Serial No.", "SERIAL_NO" and "ｓｅｒｉａｌ ｎｏ" are one. */
#pragma once

#include "server/platform/tables/words.h"

/* Stands between the two names of a column whose header has a row for each language. */
#define HEADING_OR " | "

/* As words_rank. A header such as "판정 (Result)" counts when all its parts have the meaning. */
int heading_rank(const Words *words, const TableCell *cell, const char *meanings);

/* Whether the user means this header by `name`. */
bool heading_is(const TableCell *cell, const char *name);

/* The column from 0 for a number from 1 or for letters such as AB; -1 for any other text. */
int heading_place(const char *text);

/* A, B, and so on. Free it. */
char *heading_letters(int column);

/* The column for a message: `"Serial" (column B)`, or `column B` when `header` is NULL. Free it. */
char *heading_describe(const TableRow *header, int column);

/* Whether an option can call the column by its header, which stays right when a later file has its columns
 * elsewhere. */
bool heading_can_name(const TableRow *header, int column);
