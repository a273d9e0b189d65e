/* Inside the reader: tells from a table's first rows where its header and its key column are. */
#pragma once

#include "server/platform/tables/source.h"

typedef struct {
    int column;
    int header;                     /* an index into the batch, or -1 */
    guint first_row;                /* of the data */
    bool named;                     /* a known header marks the column */
    bool filled;                    /* some cell fits; set also on error */
    Batch names;                    /* the header, with its rows joined into one */
    bool across[TABLE_MAX_COLUMNS]; /* further columns, each with the serial of another module */
    int rival;                      /* a column with serials that is not read, or -1 */
} Layout;

/* Clear the layout afterwards, also on error. */
bool layout_find(const Batch *batch, const TableKey *key, const Words *words, Layout *layout, GError **error);

void layout_clear(Layout *layout);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Layout, layout_clear)
