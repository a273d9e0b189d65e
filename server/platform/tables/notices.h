/* Inside the reader: the phrases that tell the user what was not read as plain rows. `notices` is an array
 * that owns its texts. */
#pragma once

#include "server/platform/tables/layout.h"

/* Counts rows, and keeps the first few. Start from zeros. */
typedef struct {
    gint64 count;
    gint64 first[10];
} RowList;

void row_list_add(RowList *list, gint64 row);

/* Such as "rows 3, 4 and 7", or NULL for none. Free it. */
char *row_list_describe(const RowList *list);

void notices_add(GPtrArray *notices, const char *format, ...) G_GNUC_PRINTF(2, 3);
void notices_name_sheets(GPtrArray *notices, const GPtrArray *names, bool hidden);

/* `head` holds the rows above the data. */
void notices_explain_layout(GPtrArray *notices, const Layout *layout, const Batch *head, const TableKey *key);
