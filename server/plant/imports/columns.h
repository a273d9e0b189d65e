/* Inside an import: which column holds which field. No column is dropped silently: one that is not used
 * is listed in the report, and doubts.h refuses the file if it could change a result. */
#pragma once

#include "server/plant/imports/kind.h"
#include "server/platform/tables/reader.h"

typedef struct {
    int column;
    char *name;
    int point; /* from 1, for one of several readings; else 0 */
} MeasuredColumn;

typedef enum { USE_NONE, USE_READ, USE_IGNORED } ColumnUse;

typedef struct {
    int of_field[KIND_MAX_FIELDS]; /* -1 without a column */
    GArray *measured;              /* in the order of names and points */
    ColumnUse uses[TABLE_MAX_COLUMNS];
    bool filled_down[TABLE_MAX_COLUMNS];
} Columns;

/* Opens the file at its first row of data, and finds the column by which it is recognised. */
TableReader *columns_open(const Kind *kind, const Job *job, int file, Columns *columns, GError **error);

/* Finds the other columns. */
bool columns_bind(const Kind *kind, const Job *job, const TableReader *reader, Columns *columns,
                  GError **error);

/* The column of the field with that name; -1 without one, or when the kind has no such field. */
int columns_of(const Kind *kind, const Columns *columns, const char *field);

/* Puts into the report what each column is taken for. Call it also when binding has failed. */
void columns_report(const Kind *kind, const Job *job, const TableReader *reader, const Columns *columns);

void columns_clear(Columns *columns);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Columns, columns_clear)
