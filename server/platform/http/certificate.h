/* The server's TLS certificate, which can change while the server runs. */
#pragma once

#include <glib.h>
#include <gnutls/gnutls.h>
#include <stdbool.h>

/* What the two files held at one time. It never changes. */
typedef struct {
    /* All three are PEM text. */
    char *chain;
    char *private_key;
    char *public_key;
    gnutls_certificate_credentials_t credentials;
    gint64 starts_at, expires_at; /* Unix time */
} KeyPair;

/* Whether the clock is between the two times. */
bool key_pair_is_valid(const KeyPair *pair);

/* Takes NULL. */
void key_pair_release(KeyPair *pair);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KeyPair, key_pair_release)

typedef struct {
    char *chain_path;
    char *key_path;
    _Atomic gint64 expires_at; /* of the current pair */
    GMutex mutex;              /* guards the next */
    KeyPair *current;
} Certificate;

/* Fails unless both files can be read and belong together. */
Certificate *certificate_load(const char *chain_path, const char *key_path, GError **error);
void certificate_free(Certificate *certificate);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Certificate, certificate_free)

/* The current pair, which the caller releases. Safe from any thread. */
KeyPair *certificate_take(Certificate *certificate);

/* Reads the files again, and gives whether they hold a new pair. After an error, the old one stays.
 * It is an error to replace a pair that is valid now with one that is not. */
bool certificate_reload(Certificate *certificate, GError **error);
