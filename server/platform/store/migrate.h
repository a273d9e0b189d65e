/* Brings a database up to this release: the numbered migrations that it lacks, then the functions. */
#pragma once

#include "server/platform/store/db.h"

/* The number of this release's last migration. */
int migrate_latest_version(void);

/* All in one transaction, and safe when several servers start at once. Refuses a newer schema. */
bool migrate_database(Db *db, GError **error);

/* Refuses a database in which a restore has begun and not finished. */
bool migrate_check_restored(Db *db, GError **error);
