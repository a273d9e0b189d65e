/* Inside an import: reads a row's cells into the JSON object that its kind applies. */
#pragma once

#include "server/plant/imports/columns.h"
#include "server/platform/tables/dates.h"
#include "server/platform/tables/numbers.h"

typedef struct {
    const Kind *kind;
    const Job *job;
    const Columns *columns;
    const TableRow *header; /* NULL without one */
    DateColumn dates;
    NumberStyle numbers;
} Cells;

/* Takes the options on dates and numbers. The first three members must be set. */
bool cells_start(Cells *cells, const TableReader *reader, GError **error);

/* The first reading: show it every row, and then ask whether the file can be read in one way only. */
bool cells_survey(Cells *cells, const TableRow *row, GError **error);
bool cells_settle(const Cells *cells, GError **error);

/* The second reading. Adds members to `object`; an error is about this row alone. */
bool cells_read(const Cells *cells, const TableRow *row, json_t *object, GError **error);
