/* Inside the reader: tells from a table's first rows where its header and its key column are. */
#pragma once

#include "server/platform/tables/source.h"

typedef struct {
    int column;
    int header;      /* an index into the batch, or -1 */
    guint first_row; /* of the data */
    bool named;      /* a known header marks the column */
    bool filled;     /* some cell fits; set also on error */
} Layout;

bool layout_find(const Batch *batch, const TableKey *key, Layout *layout, GError **error);
