/* Puts modules on record whose serials were made elsewhere. Counters stay as they are: issuing steps over
 * a serial that is on record. Use it within one transaction. */
#pragma once

#include "server/platform/store/db.h"

typedef struct Registration Registration;

/* `as_of` is a date or NULL for today: a year mark is read as the latest year that is not after it. */
Registration *registration_new(Db *db, const char *product, const char *as_of, GError **error);
void registration_free(Registration *registration);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Registration, registration_free)

/* For a caller who has made sure that no serial is given twice. It saves 40 bytes for each serial. */
void registration_assume_unique(Registration *registration);

/* Adds one module by some or all of its cleaned serials, in any order. It checks them against the product
 * and the modules added so far, and touches no database. After a failure others can still be added. */
bool registration_add(Registration *registration, const char *const *serials, size_t count, GError **error);

/* The id that a new lot gets in place of the next number. It may be NULL, and must outlive the registration.
 */
void registration_name_lot(Registration *registration, const char *id);

/* Refuses if any serial is on record, saying where it is. Else stores the modules in `lot`, or for NULL in
 * a new one, and gives the lot, with the first `warnings` about its serials. */
json_t *registration_store(Registration *registration, const char *lot, const char *reference,
                           GError **error);
