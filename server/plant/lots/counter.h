/* Continues the numbering of another system. */
#pragma once

#include "server/platform/store/db.h"

/* `args` is the body of POST /counters. Call it in a transaction. Gives the counter. */
json_t *counter_continue(Db *db, json_t *args, GError **error);
