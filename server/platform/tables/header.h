/* Inside the reader: the rows of a table that are not data. A header may have a second row, with the parts
 * of a group, the units or another language. Totals and limits may stand anywhere below it. */
#pragma once

#include "server/platform/tables/source.h"

/* Whether the cell is a label with that meaning, such as "Total:" or "Total 6 pcs". */
bool header_is_label(const Words *words, const TableCell *cell, const char *meaning);

/* Whether a row holds totals or limits. `key` is the column of the serials. */
bool header_is_summary(const Words *words, const TableRow *row, int key);

/* If `below` is a further row of the header, which is the one row of `header`, joins it to that. `meanings`
 * are those of the key's column. `below` must hold no serial. */
bool header_join(Batch *header, const TableRow *below, const Words *words, int key, const char *meanings);
