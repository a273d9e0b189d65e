/* The plant's TLS certificate. */
#pragma once

#include <glib.h>

typedef struct {
    /* All three are PEM text. */
    char *chain;
    char *private_key;
    char *public_key;
    gint64 expires_at; /* Unix time */
} Certificate;

/* Fails unless both files can be read and belong together. */
Certificate *certificate_load(const char *chain_path, const char *key_path, GError **error);
void certificate_free(Certificate *certificate);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Certificate, certificate_free)
