/* Between book.c, which writes a book's temporary file, and book_source.c, which reads it. */
#pragma once

#include "server/platform/tables/book.h"

#include <stdio.h>

/* In the file, it is followed by its text and its number. */
typedef struct {
    guint32 row, length;
    guint16 column;
    guint8 kind, number_length;
} StoredCell;

typedef struct {
    guint32 top, bottom;
    guint16 left, right;
} Area;

typedef struct {
    char *name;
    bool hidden;
    gint64 start, cell_count; /* in the file */
    StoredCell last;
    GArray *merged, *hidden_rows; /* of Area */
    GError *failure;              /* comes after its cells */
} BookSheet;

struct Book {
    FILE *file;
    gint64 size;
    GPtrArray *sheets;
    guint areas;
    bool from_1904;
};
