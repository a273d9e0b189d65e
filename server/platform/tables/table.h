/* What the readers and writers of tables share: cells, rows, errors and limits. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define TABLE_ERROR (table_error_quark())
GQuark table_error_quark(void);

typedef enum {
    TABLE_ERROR_IO,        /* the file cannot be read or written */
    TABLE_ERROR_OPTION,    /* an option has a value that means nothing */
    TABLE_ERROR_MALFORMED, /* not a table, or a damaged one */
    TABLE_ERROR_UNCLEAR,   /* it can be read in several ways; the message names the option to set */
    TABLE_ERROR_MISSING,   /* it lacks the column that is looked for */
    TABLE_ERROR_LIMIT,
} TableError;

enum {
    TABLE_MAX_FILE_BYTES = 512 << 20,
    TABLE_MAX_UNPACKED_MIB = 4096, /* all parts of a workbook */
    TABLE_MAX_ROW_BYTES = 64 << 10,
    TABLE_MAX_COLUMNS = 1024,
    TABLE_MAX_SHEETS = 256,
    TABLE_MAX_AREAS = 1000000, /* merged cells, and runs of hidden rows */
};

typedef enum {
    CELL_TEXT,      /* every cell of a text file, and empty cells */
    CELL_NUMBER,    /* a workbook's number: as its format shows it, without marks between thousands */
    CELL_ROUNDED,   /* a workbook's whole number that has lost its last digits */
    CELL_DATE,      /* a workbook's date, as 2009-03-15 or 2009-03-15 08:30:00, or a time as 08:30:00 */
    CELL_FAILED,    /* a workbook's #N/A and the like, or a formula without a stored result */
    CELL_COVERED,   /* a value that a merged cell with another value hides */
    CELL_UNDECODED, /* bytes in an encoding that the file does not name: the only kind that is not UTF-8 */
} CellKind;

typedef struct {
    const char *text; /* ends in NUL, and has no space around it */
    size_t length;
    CellKind kind;
    bool spanned;       /* it repeats the cell on its left, with which it is merged */
    const char *number; /* of a CELL_NUMBER whose format shows something else: the number itself */
} TableCell;

typedef struct {
    gint64 number; /* from 1: the line of a text file, or the row of a sheet; further sheets count on */
    size_t count;  /* up to the last cell that is not empty */
    const TableCell *cells;
    bool hidden;
} TableRow;

/* The cell at `column`, from 0. A column that the row does not have, also -1, gives an empty cell. */
const TableCell *table_cell(const TableRow *row, int column);

/* `count` without the spanned cells at the end. */
size_t table_row_width(const TableRow *row);

/* Whether `text` is a serial that the caller knows how to read. */
typedef bool (*TableFits)(const char *text, void *user);

/* Why the cell cannot be trusted as text, or NULL: an unknown encoding, or a workbook's error. Free it. */
char *table_cell_fault(const TableCell *cell);

/* The same for a cell that should hold a serial or another code, which 3.2093E+12 no longer does. Cheap
 * enough for every row. Ask before decoding, since a damaged serial may be another scheme's good one. */
char *table_code_fault(const TableCell *cell);

/* For a cell that does not decode: a message if it is a serial without its leading zeros, or NULL. */
char *table_lost_zeros(const TableCell *cell, TableFits fits, void *user);
