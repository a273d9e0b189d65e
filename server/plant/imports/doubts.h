/* Inside an import: the columns that are not used, and could change what is recorded. No list of words is
 * ever complete, so a column with an unknown header counts as harmless only when its values rule out a
 * verdict, a measurement, a serial, a time and each vital field that still lacks a column. */
#pragma once

#include "server/plant/imports/cells.h"

typedef struct Doubts Doubts;

Doubts *doubts_new(const Cells *cells);
void doubts_free(Doubts *doubts);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Doubts, doubts_free)

/* Show it every row, after cells_survey. */
void doubts_survey(Doubts *doubts, const TableRow *row);

/* Refuses with the doubtful columns, their values and the options that settle them. */
bool doubts_settle(const Doubts *doubts, const TableReader *reader, GError **error);
