/* Readies a database for serving: the schema, the plant's time zone, the built-in schemes, products and
 * templates, and the data folder's admin token. */
#pragma once

#include "server/platform/store/db.h"

/* `zone` may be NULL: then the stored one stays, or a new plant takes this machine's. Gives the zone
 * in force, which the caller owns; NULL on error. */
char *prepare_database(const char *conninfo, const char *data_dir, const char *zone, GError **error);
