/* Gives a module new serials. */
#pragma once

#include "server/platform/store/db.h"

/* `args` is the body of POST /relabels. Call it in a transaction. Gives the module. */
json_t *relabel_module(Db *db, json_t *args, GError **error);
