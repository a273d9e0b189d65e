/* Exports the modules that match the filters of GET /modules, in constant memory
 * (docs/reference/file-formats.md). */
#pragma once

#include "server/platform/store/db.h"
#include "server/platform/tables/writer.h"

#include <stdio.h>

/* `list` is the last word of the route, such as "history". An error is a problem, or a TABLE_ERROR. */
bool export_write(Db *db, const char *list, json_t *filters, TableFormat format, FILE *file, GError **error);
