/* The plant's schemes and clock, from the database. */
#pragma once

#include "barcode/barcode.h"
#include "server/platform/store/db.h"

/* From a document, as document_get gives it. */
LmScheme *catalog_scheme(json_t *document, GError **error);

/* The scheme that `stored`, which has a document's id, version and saved_at, names. A version never changes,
 * so the process reads it once and keeps it. Any thread may call this. Unref the result. */
LmScheme *catalog_stored_scheme(Db *db, json_t *stored, GError **error);

/* The latest version of every scheme. */
LmCatalog *catalog_load(Db *db, GError **error);

/* Reads the clock once. `given` is a date, a time or NULL; `date` becomes that day in the plant's zone, or
 * today. Either result may be NULL. */
bool catalog_day(Db *db, const char *given, GDate *today, GDate *date, GError **error);

/* The same for the day on which modules are made. It refuses a day that cannot be meant, and adds a sentence
 * to `warnings`, which may be NULL, for one after tomorrow. */
bool catalog_production_day(Db *db, const char *given, GDate *date, json_t *warnings, GError **error);

/* Such as "2009-03-15". The caller owns it. */
json_t *catalog_day_json(const GDate *date);

/* {serial, scheme, fields, warnings, parts}. The caller owns it. */
json_t *catalog_explain(const LmDecoded *decoded);
