/* Inside the reader: the sheets of a workbook, whatever its format. A format puts its cells in, and they wait
 * in a temporary file, because some formats tell only at a sheet's end which cells are merged. The rows come
 * out as the sheet shows them: a merged cell's value stands in every cell that it covers. */
#pragma once

#include "server/platform/tables/source.h"

typedef struct Book Book;

Book *book_new(GError **error);
void book_free(Book *book);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Book, book_free)

void book_count_from_1904(Book *book);
bool book_counts_from_1904(const Book *book);

/* The calls below are about the sheet that was started last. Rows count from 1, and columns from 0. */
bool book_start_sheet(Book *book, const char *name, GError **error);
void book_hide_sheet(Book *book);

/* Cells must come row by row, from the left. A cell that breaks this or a row's limit spoils only its sheet,
 * which may be one that is never read. */
bool book_add(Book *book, gint64 row, size_t column, TableCell cell, GError **error);

bool book_hide_rows(Book *book, gint64 first, gint64 count, GError **error);
bool book_merge(Book *book, gint64 row, size_t column, gint64 rows, size_t columns, GError **error);

/* Takes over the book. `wanted` is the user's --sheet, or NULL. */
Source *book_source(Book *book, const char *wanted, GError **error);

TableCell book_cell(const char *text, CellKind kind);
TableCell book_truth(bool value);

/* Sets the error and returns false. */
bool book_refuse(const char *cause, GError **error);
