/* Writes a table as CSV or .xlsx, in constant memory, so that a spreadsheet shows text as it is and
 * reader.h gives it back. A writer serves one thread at a time.
 *
 * CSV is UTF-8 with a byte-order mark. It has no types, so text that a spreadsheet would take for a
 * number, a date or a formula gets an apostrophe in front, which the reader takes off. */
#pragma once

#include "server/platform/tables/table.h"

typedef enum {
    TABLE_CSV,
    TABLE_PLAIN_CSV, /* for programs: no byte-order mark and no apostrophes */
    TABLE_XLSX,
} TableFormat;

/* From "csv", "plain-csv" or "xlsx". */
bool table_format_parse(const char *name, TableFormat *format, GError **error);
const char *table_format_media_type(TableFormat format);
const char *table_format_extension(TableFormat format);

typedef enum {
    COLUMN_TEXT,
    COLUMN_NUMBER, /* written as a number when it is one */
    COLUMN_TIME,   /* an ISO 8601 date or time, which needs no apostrophe */
} ColumnKind;

typedef struct {
    const char *name;
    ColumnKind kind;
    int width; /* in characters, in a workbook; 0 for the usual */
} TableColumn;

/* Takes the bytes in pieces: CSV as it grows, a workbook when it is finished. */
typedef bool (*TableSink)(const char *bytes, size_t length, void *user, GError **error);

/* Sinks whose `user` is a FILE and a GString. */
bool table_sink_file(const char *bytes, size_t length, void *user, GError **error);
bool table_sink_string(const char *bytes, size_t length, void *user, GError **error);

/* All that it points to must outlive the writer. */
typedef struct {
    TableFormat format;
    const TableColumn *columns; /* ended by an empty row */
    const char *sheet;          /* at most 20 characters. Further sheets are "NAME (part 2)" and so on */
    int sheet_rows;             /* with the header; 0 for all that a sheet holds */
    TableSink sink;
    void *user;
} TableOutput;

typedef struct TableWriter TableWriter;

TableWriter *table_writer_new(const TableOutput *output, GError **error);

/* One UTF-8 value for each column; NULL is an empty cell. */
bool table_writer_row(TableWriter *writer, const char *const *values, GError **error);

/* The output is complete only after this. */
bool table_writer_finish(TableWriter *writer, GError **error);

void table_writer_free(TableWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TableWriter, table_writer_free)
