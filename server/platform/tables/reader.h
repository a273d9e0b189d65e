/* Reads rows from CSV, plain text, .xlsx, .xls, .ods, SpreadsheetML or HTML, in bounded memory. The contents
 * tell which it is, not the name. A reader serves one thread at a time.
 *
 * Empty rows, titles and totals are passed over. A row with several modules' serials comes once for each.
 *
 *     g_autoptr(TableReader) reader = table_reader_open(path, &options, &error);
 *     int column = table_reader_find(reader, &(TableKey){.column = wanted, .fits = decodes}, &error);
 *     for (const TableRow *row; (row = table_reader_next(reader, &error));)
 *         use(row->number, table_cell(row, column));
 */
#pragma once

#include "server/platform/tables/words.h"

/* Each is NULL unless the user gave the option of that name. */
typedef struct {
    const char *encoding;  /* any name that iconv knows; a byte-order mark outranks it */
    const char *separator; /* one character, or comma, semicolon, tab, space, or none for a bare list */
    const char *sheet;     /* a name, or a number from 1 */
    const Words *words;    /* must outlive the reader */
} TableOptions;

typedef struct TableReader TableReader;

/* "-" is standard input. `options` may be NULL. */
TableReader *table_reader_open(const char *path, const TableOptions *options, GError **error);

/* Borrows `fd` until the reader is freed. A regular file is read from its start. */
TableReader *table_reader_open_fd(int fd, const TableOptions *options, GError **error);

void table_reader_free(TableReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TableReader, table_reader_free)

/* The column by which a table is recognised. */
typedef struct {
    const char *column;   /* the user's --column: a header, a number from 1 or a letter. May be NULL */
    const char *meanings; /* of its header, as words_rank takes them. NULL means "serial" */
    TableFits fits;       /* NULL when only a header can tell */
    void *user;
    bool across; /* a row may have several modules, and `column` may be a list such as B:G or B,D */
    bool alone;  /* the caller reads no other column, so serials there call for a notice */
    bool pasted; /* the user has no --column, and without a header every serial of a row counts */
} TableKey;

/* Finds the sheet, the header and the key's column (from 0), and passes over the header and any title.
 * Call it once, before the first row. A file without rows gives column 0; an error gives -1. */
int table_reader_find(TableReader *reader, const TableKey *key, GError **error);

/* The header that table_reader_find passed over, or NULL. It lasts as long as the reader. */
const TableRow *table_reader_header(const TableReader *reader);

/* Whether table_reader_find met neither a header nor a row. */
bool table_reader_is_empty(const TableReader *reader);

/* Whether the serials of this column come in rows of their own, in the key's column. */
bool table_reader_is_across(const TableReader *reader, int column);

/* The first rows as they stand in the file, from 0; false past them. Call it before the first row is read.
 * They begin after the header, or at the top when table_reader_find has failed. */
bool table_reader_peek(const TableReader *reader, guint index, TableRow *row);

/* The same for the rows above the header. Call it at any time. */
bool table_reader_above(const TableReader *reader, guint index, TableRow *row);

/* What the user should be told after the last row: what was passed over, and what was read though it was
 * hidden. Each is a phrase such as "passed over row 9, which holds totals or limits". Free them. */
GStrv table_reader_notices(const TableReader *reader);

/* The next row, which lasts until the next call. NULL at the end, and on error. */
const TableRow *table_reader_next(TableReader *reader, GError **error);

/* The separator of a text file; 0 for a bare list or a workbook. */
char table_reader_separator(const TableReader *reader);

/* Whether day numbers count from 1904, as in old Mac workbooks, and not from 1900. */
bool table_reader_counts_from_1904(const TableReader *reader);
