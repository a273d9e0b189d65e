/* Issues new serials. */
#pragma once

#include "server/platform/store/db.h"

/* `args` is the body of POST /lots. Call it in a transaction, which keeps the counters locked. Gives the
 * lot with its `serials`. */
json_t *issue_lot(Db *db, json_t *args, GError **error);
