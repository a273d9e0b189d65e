/* Compares the stored state with the history. */
#pragma once

#include "server/platform/store/db.h"

/* `args` and the answer are those of GET /check. It takes as long as the history needs, so it has a
 * connection of its own, without a lane's time limit. `objects`, which may be NULL, can end it as in
 * db_watch(). */
json_t *check_run(const char *conninfo, json_t *args, DbWatchFunc objects, void *user, GError **error);
