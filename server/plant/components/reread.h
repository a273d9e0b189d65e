/* Release 1.0.0 stored a supplier's label whole as a component's lot or serial. */
#pragma once

#include "server/platform/store/db.h"

/* Once after the upgrade, reads those records and the filters of holds again, and lets the holds catch what
 * they had missed. Works in the caller's transaction. A text that cannot be read stays as it is. */
bool components_reread(Db *db, GError **error);
