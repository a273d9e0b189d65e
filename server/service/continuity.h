/* A data folder remembers how far the history of its plant has come. A database that has come less far is
 * empty, or another one, or an old copy, and would issue the same serials again. A restore and "counters
 * advance" pass, because they move the ids of events ahead. */
#pragma once

#include "server/platform/store/db.h"

/* Fails with 422 `history_missing` for such a database. `conninfo` is NULL for one that does not exist yet.
 */
bool continuity_check(const char *data_dir, const char *conninfo, GError **error);

/* The note never moves backwards, so a loss under a running server still shows at the next start. */
bool continuity_note(const char *data_dir, Db *db, GError **error);
