/* Saves one table in each format that Lotmark reads.
 *
 * A grid is a JSON array of rows, and a row is an array of cells. A cell is null, or an object with `text`,
 * which is what the cell shows. It may also have `number` with its `format`, `formula`, `rows` and `columns`
 * for a merged cell, and `hidden` for its row. The cells that a merged cell covers are null. */
#pragma once

#include <glib.h>
#include <jansson.h>

typedef enum {
    GRID_CSV,
    GRID_XLSX,
    GRID_XLS,
    GRID_ODS,
    GRID_SPREADSHEETML,
    GRID_HTML,
    GRID_FORMATS
} GridFormat;

typedef struct {
    GridFormat format;
    const char *encoding; /* of a text format. It is UTF-8 when left out, or when it lacks a character */
    char separator;       /* of CSV; a comma when left out */
} GridFile;

/* Gives the path of a file in the test folder, whose name tells nothing of its format. Free it. */
char *grid_save(json_t *grid, GridFile file);
