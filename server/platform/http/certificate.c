#include "server/platform/http/certificate.h"

#include <gnutls/abstract.h>
#include <gnutls/x509.h>

G_DEFINE_AUTO_CLEANUP_FREE_FUNC(gnutls_certificate_credentials_t, gnutls_certificate_free_credentials, NULL)
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(gnutls_x509_crt_t, gnutls_x509_crt_deinit, NULL)
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(gnutls_pubkey_t, gnutls_pubkey_deinit, NULL)

static gnutls_datum_t datum(char *text)
{
    return (gnutls_datum_t){.data = (unsigned char *)text, .size = (unsigned)strlen(text)};
}

/* Gives GnuTLS's result, which is negative for a failure. */
static int examine(Certificate *certificate)
{
    g_auto(gnutls_certificate_credentials_t) pair = NULL;
    g_auto(gnutls_x509_crt_t) leaf = NULL;
    g_auto(gnutls_pubkey_t) key = NULL;
    gnutls_datum_t chain = datum(certificate->chain);
    gnutls_datum_t private_key = datum(certificate->private_key);
    gnutls_datum_t found = {0};
    int result = gnutls_certificate_allocate_credentials(&pair) | gnutls_x509_crt_init(&leaf) |
                 gnutls_pubkey_init(&key);
    if (result >= 0)
        result = gnutls_certificate_set_x509_key_mem(pair, &chain, &private_key, GNUTLS_X509_FMT_PEM);
    if (result >= 0)
        result = gnutls_certificate_get_crt_raw(pair, 0, 0, &found);
    if (result >= 0)
        result = gnutls_x509_crt_import(leaf, &found, GNUTLS_X509_FMT_DER);
    if (result >= 0)
        result = gnutls_pubkey_import_x509(key, leaf, 0);
    if (result >= 0)
        result = gnutls_pubkey_export2(key, GNUTLS_X509_FMT_PEM, &found);
    if (result < 0)
        return result;
    certificate->public_key = g_strndup((const char *)found.data, found.size);
    certificate->expires_at = gnutls_x509_crt_get_expiration_time(leaf);
    gnutls_free(found.data);
    return 0;
}

Certificate *certificate_load(const char *chain_path, const char *key_path, GError **error)
{
    g_autoptr(Certificate) certificate = g_new0(Certificate, 1);
    if (!g_file_get_contents(chain_path, &certificate->chain, NULL, error) ||
        !g_file_get_contents(key_path, &certificate->private_key, NULL, error))
        return NULL;
    int result = examine(certificate);
    if (result == 0)
        return g_steal_pointer(&certificate);
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
                "%s and %s must be a PEM certificate and its key, without a passphrase: %s", chain_path,
                key_path, gnutls_strerror(result));
    return NULL;
}

void certificate_free(Certificate *certificate)
{
    if (!certificate)
        return;
    g_free(certificate->chain);
    g_free(certificate->private_key);
    g_free(certificate->public_key);
    g_free(certificate);
}
