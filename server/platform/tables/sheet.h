/* Inside the reader: turns a worksheet's XML into rows (ECMA-376 18.3.1). */
#pragma once

#include "server/platform/tables/shared_text.h"
#include "server/platform/tables/source.h"

typedef struct {
    /* The caller's. */
    Batch *batch;
    SharedText *shared;
    GArray *styles;
    bool from_1904;
    gint64 rows_before; /* on the sheets that this one continues */
    RichText value;

    gint64 row;
    size_t column; /* from 1 */
    char type[16];
    guint64 style;
    bool has_formula;
} Sheet;

/* Its user data is a Sheet. */
extern const PartHandler sheet_handler;
