/* Reads rows from CSV, plain text or .xlsx, in constant memory. The contents tell which it is, not the
 * name. Empty rows are passed over. A reader serves one thread at a time.
 *
 *     g_autoptr(TableReader) reader = table_reader_open(path, &options, &error);
 *     int column = table_reader_find(reader, &(TableKey){.column = wanted, .fits = decodes}, &error);
 *     for (const TableRow *row; (row = table_reader_next(reader, &error));)
 *         use(row->number, table_cell(row, column));
 */
#pragma once

#include "server/platform/tables/table.h"

/* Each is NULL unless the user gave the option of that name. */
typedef struct {
    const char *encoding;  /* any name that iconv knows; a byte-order mark outranks it */
    const char *separator; /* one character, or comma, semicolon, tab, space, or none for a bare list */
    const char *sheet;     /* a name, or a number from 1 */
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
    const char *column; /* the user's --column: a header, a number from 1 or a letter. May be NULL */
    const char *names;  /* its usual headers, best first, with | between. NULL means those of serials */
    TableFits fits;     /* NULL when only a header can tell */
    void *user;
} TableKey;

/* Finds the sheet, the header and the key's column (from 0), and passes over the header and any title.
 * Call it once, before the first row. A file without rows gives column 0; an error gives -1. */
int table_reader_find(TableReader *reader, const TableKey *key, GError **error);

/* The header that table_reader_find passed over, or NULL. It lasts as long as the reader. */
const TableRow *table_reader_header(const TableReader *reader);

/* Whether table_reader_find met neither a header nor a row. */
bool table_reader_is_empty(const TableReader *reader);

/* What the user should be told, or NULL: that the file is empty, or that rows were passed over though no
 * known header marks them. */
const char *table_reader_notice(const TableReader *reader);

/* The next row, which lasts until the next call. NULL at the end, and on error. */
const TableRow *table_reader_next(TableReader *reader, GError **error);

/* The separator of a text file; 0 for a bare list or a workbook. */
char table_reader_separator(const TableReader *reader);

/* Whether day numbers count from 1904, as in old Mac workbooks, and not from 1900. */
bool table_reader_counts_from_1904(const TableReader *reader);
