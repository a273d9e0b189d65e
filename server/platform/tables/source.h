/* Inside the reader: a source parses one file format, and puts its rows into a batch a few at a time. */
#pragma once

#include "server/platform/tables/legacy.h"
#include "server/platform/tables/lines.h"
#include "server/platform/tables/reader.h"

typedef struct {
    GStringChunk *text;
    GArray *cells;
    GArray *rows;
    guint row_start; /* the first cell of the unfinished row */
    size_t row_bytes;
} Batch;

void batch_init(Batch *batch);
void batch_clear(Batch *batch);

/* Drops the finished rows and keeps an unfinished one. */
void batch_drain(Batch *batch);

/* Copies a cell into the unfinished row, whose columns must come in order. False past a limit. */
bool batch_add(Batch *batch, size_t column, TableCell cell);

/* Finishes the row, unless it is empty. */
void batch_end_row(Batch *batch, gint64 number, bool hidden);

/* Decodes the cells that can be read in one way only. */
void batch_decode(Batch *batch, const Legacy *legacy);

/* Lasts until the batch is changed. */
TableRow batch_row(const Batch *batch, guint index);

/* Takes spaces off both ends, also the wide and invisible ones that pasting brings. */
void batch_trim(TableCell *cell);

/* Both set the error and return false. */
bool batch_refuse_row(gint64 number, GError **error);
bool source_refuse_size(GError **error);

typedef struct Source Source;
struct Source {
    /* Adds any number of rows, also none. False at the end, and on error. */
    bool (*fill)(Source *source, Batch *batch, GError **error);
    void (*free)(Source *source);

    /* A workbook's tables; it starts at the first. A text file has neither. */
    GPtrArray *sheet_names;
    GPtrArray *hidden_sheet_names; /* those with contents that are not offered */
    void (*select)(Source *source, guint sheet);

    char separator;
    bool counts_from_1904;
};

/* Tells the file's format by its contents. */
Source *source_open(int fd, const TableOptions *options, GError **error);

/* Takes over the lines. */
Source *delimited_open(Lines *given, const TableOptions *options, GError **error);
