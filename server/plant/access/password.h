/* Passwords, as Argon2id. One hash is worked out at a time, so that sign-ins take a bounded share of memory
 * and leave the other processors to the line. With too many waiting, calls fail with 503. Safe from any
 * thread. */
#pragma once

#include "server/platform/store/store.h"

/* The text to store, which the caller owns. */
char *password_hash(const char *password, GError **error);

/* Judges an attempt from `address`, in the same time and words whether or not the user exists. Gives the
 * user's {name, password_hash}, which the caller owns. Fails with 401, or with 429 after many failures. */
json_t *password_check(Store *store, const char *name, const char *password, const char *address,
                       GError **error);
