/* Random secrets, and the forms in which they may be stored. The caller owns every text given back. */
#pragma once

#include <glib.h>

/* `prefix` and 192 random bits. */
char *secret_new(const char *prefix);

/* What the database holds in a random secret's place. Too fast a hash for a password. */
char *secret_digest(const char *secret);

/* Encrypts `text` under a key made from a random `secret`, which the secret's digest does not give. */
char *secret_seal(const char *secret, const char *text);

/* NULL unless `sealed` was sealed with this secret. */
char *secret_open(const char *secret, const char *sealed);
