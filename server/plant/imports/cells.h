/* Inside an import: reads a row's cells into the JSON object that its kind applies. */
#pragma once

#include "server/plant/imports/columns.h"
#include "server/plant/imports/container_ids.h"
#include "server/platform/tables/dates.h"
#include "server/platform/tables/numbers.h"

typedef struct {
    const TableCell *cell; /* for the row that was shown last */
    TableCell above;       /* the last that was not empty; it owns its text */
    gint64 gaps, first_gap;
} FieldCell;

typedef struct {
    const Kind *kind;
    const Job *job;
    const Columns *columns;
    const TableRow *header; /* NULL without one */
    FieldCell fields[KIND_MAX_FIELDS];
    ContainerIds *containers;
    DateColumn dates;
    NumberStyle numbers;
    bool unended; /* a text file without a last line end */
    bool timed;   /* some row has a time of day */
} Cells;

/* Takes the options on dates and numbers. The first three members must be set. */
bool cells_start(Cells *cells, const TableReader *reader, GError **error);
void cells_clear(Cells *cells);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Cells, cells_clear)

/* The first reading: show it every row, and then ask whether the file can be read in one way only. */
void cells_survey(Cells *cells, const TableRow *row);
bool cells_settle(const Cells *cells, GError **error);

/* "pass", "fail" or NULL, from the result's cell in the row that was shown last. */
const char *cells_verdict(const Cells *cells);

/* The second reading. cells_read adds members to `object`; an error is about this row alone. */
void cells_restart(Cells *cells, const TableReader *reader);
bool cells_read(Cells *cells, const TableRow *row, json_t *object, GError **error);
