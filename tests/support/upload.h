/* Imports and exports through the API of the suite's server. */
#pragma once

#include "tests/support/plant.h"

/* POST /imports?QUERY with a printf format of the file. Gives the record or the problem, which lives until
 * the suite ends. */
json_t *upload(const char *query, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The number of events on record, which any change raises. */
gint64 upload_event_count(void);
