/* Inside an import: the member `preview` of its record. It holds the file's first rows and what each column
 * was taken for, so that a user can correct that. */
#pragma once

#include "server/plant/imports/kind.h"
#include "server/platform/tables/reader.h"

/* Call it after table_reader_find, whether or not that succeeded. */
void preview_start(Report *report, const Kind *kind, const TableReader *reader);

/* Sets a member of a column, if the preview has that column. Takes over `value`. */
void preview_mark(Report *report, int column, const char *member, json_t *value);

/* Adds to the fields that a column can be taken for. `known` is what import_measurements gives. */
void preview_offer_measurements(Report *report, json_t *known);
