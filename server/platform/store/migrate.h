/* Brings a database up to this release: the numbered migrations that it lacks, then the functions. Only one
 * release works on a database at a time, as schemas/sql/upgrade_begin.sql describes. */
#pragma once

#include "server/platform/store/db.h"

/* All in one transaction, and safe when several servers start at once. It waits for the servers of an older
 * release to stop, and refuses a database that a newer release has used. */
bool migrate_database(Db *db, GError **error);

/* Refuses a database in which a restore has begun and not finished. */
bool migrate_check_restored(Db *db, GError **error);

/* Keeps other releases from upgrading the database for as long as the connection lasts. It fails with 503
 * while one does so, and afterwards. */
bool migrate_join(Db *db, GError **error);

/* Fails with 503 "release_replaced" if the database is not that of this release. */
bool migrate_check_current(Db *db, GError **error);
void migrate_set_replaced(GError **error);

/* Whether a newer release is waiting for this one to stop. */
bool migrate_is_awaited(Db *db);
