#include "server/platform/http/certificate.h"

#include "server/platform/http/x509.h"

/* Gives GnuTLS's result, which is negative for a failure. */
static int examine(KeyPair *pair)
{
    g_auto(gnutls_x509_crt_t) leaf = NULL;
    g_auto(gnutls_pubkey_t) key = NULL;
    gnutls_datum_t chain = x509_datum(pair->chain);
    gnutls_datum_t private_key = x509_datum(pair->private_key);
    gnutls_datum_t found = {0};
    int result = gnutls_certificate_allocate_credentials(&pair->credentials) | gnutls_x509_crt_init(&leaf) |
                 gnutls_pubkey_init(&key);
    if (result >= 0)
        result =
            gnutls_certificate_set_x509_key_mem(pair->credentials, &chain, &private_key, GNUTLS_X509_FMT_PEM);
    if (result >= 0)
        result = gnutls_certificate_get_crt_raw(pair->credentials, 0, 0, &found);
    if (result >= 0)
        result = gnutls_x509_crt_import(leaf, &found, GNUTLS_X509_FMT_DER);
    if (result >= 0)
        result = gnutls_pubkey_import_x509(key, leaf, 0);
    if (result >= 0)
        result = gnutls_pubkey_export2(key, GNUTLS_X509_FMT_PEM, &found);
    if (result < 0)
        return result;
    pair->public_key = x509_text(found);
    pair->starts_at = gnutls_x509_crt_get_activation_time(leaf);
    pair->expires_at = gnutls_x509_crt_get_expiration_time(leaf);
    return 0;
}

static void key_pair_clear(void *data)
{
    KeyPair *pair = data;
    if (pair->credentials)
        gnutls_certificate_free_credentials(pair->credentials);
    g_free(pair->chain);
    g_free(pair->private_key);
    g_free(pair->public_key);
}

bool key_pair_is_valid(const KeyPair *pair)
{
    gint64 now = g_get_real_time() / G_USEC_PER_SEC;
    return pair->starts_at <= now && now <= pair->expires_at;
}

void key_pair_release(KeyPair *pair)
{
    if (pair)
        g_atomic_rc_box_release_full(pair, key_pair_clear);
}

bool certificate_reload(Certificate *certificate, GError **error)
{
    g_autoptr(KeyPair) pair = g_atomic_rc_box_new0(KeyPair);
    if (!g_file_get_contents(certificate->chain_path, &pair->chain, NULL, error) ||
        !g_file_get_contents(certificate->key_path, &pair->private_key, NULL, error))
        return false;
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&certificate->mutex);
    KeyPair *old = certificate->current;
    if (old && g_str_equal(old->chain, pair->chain) && g_str_equal(old->private_key, pair->private_key))
        return false;
    int result = examine(pair);
    if (result != 0) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
                    "%s and %s must be a PEM certificate and its key, without a passphrase: %s",
                    certificate->chain_path, certificate->key_path, gnutls_strerror(result));
        return false;
    }
    if (old && key_pair_is_valid(old) && !key_pair_is_valid(pair)) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s has expired, or is not valid yet",
                    certificate->chain_path);
        return false;
    }
    certificate->expires_at = pair->expires_at;
    certificate->current = g_steal_pointer(&pair);
    key_pair_release(old);
    return true;
}

Certificate *certificate_load(const char *chain_path, const char *key_path, GError **error)
{
    g_autoptr(Certificate) certificate = g_new0(Certificate, 1);
    certificate->chain_path = g_strdup(chain_path);
    certificate->key_path = g_strdup(key_path);
    g_mutex_init(&certificate->mutex);
    return certificate_reload(certificate, error) ? g_steal_pointer(&certificate) : NULL;
}

void certificate_free(Certificate *certificate)
{
    if (!certificate)
        return;
    key_pair_release(certificate->current);
    g_mutex_clear(&certificate->mutex);
    g_free(certificate->chain_path);
    g_free(certificate->key_path);
    g_free(certificate);
}

KeyPair *certificate_take(Certificate *certificate)
{
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&certificate->mutex);
    return g_atomic_rc_box_acquire(certificate->current);
}
