#include "server/service/tls.h"

#include "server/platform/files/data_dir.h"
#include "server/platform/http/authority.h"
#include "server/platform/telemetry/log.h"

#include <errno.h>
#include <unistd.h>

#define RENEW_BEFORE_S ((gint64)30 * 24 * 3600)

bool tls_open(Tls *tls, const char *data_dir, const char *chain_path, const char *key_path, GError **error)
{
    tls->data_dir = data_dir;
    g_autofree char *own_chain = authority_path(data_dir, AUTHORITY_SERVER_CERTIFICATE);
    g_autofree char *own_key = authority_path(data_dir, AUTHORITY_SERVER_KEY);
    /* A folder that may not be entered counts, or the server would go without TLS and not say why. */
    if (!chain_path && access(own_chain, F_OK) != 0 && errno != EACCES)
        return true;
    tls->certificate =
        certificate_load(chain_path ? chain_path : own_chain, key_path ? key_path : own_key, error);
    return tls->certificate != NULL;
}

void tls_clear(Tls *tls)
{
    g_clear_pointer(&tls->certificate, certificate_free);
    g_clear_pointer(&tls->trouble, g_free);
}

bool tls_publish(const Tls *tls, GError **error)
{
    g_autoptr(KeyPair) pair = tls->certificate ? certificate_take(tls->certificate) : NULL;
    return data_dir_write_key(tls->data_dir, pair ? pair->public_key : NULL, error);
}

static void reload(const Tls *tls, GError **error)
{
    if (certificate_reload(tls->certificate, error) && tls_publish(tls, error))
        log_event(LOG_INFO, "certificate_loaded", "{ss}", "file", tls->certificate->chain_path);
}

/* One that is not valid yet was made while the clock was wrong. */
static bool is_due(const Tls *tls)
{
    g_autoptr(KeyPair) pair = certificate_take(tls->certificate);
    return (!key_pair_is_valid(pair) ||
            pair->expires_at - g_get_real_time() / G_USEC_PER_SEC < RENEW_BEFORE_S) &&
           authority_owns(tls->data_dir, tls->certificate->chain_path);
}

void tls_refresh(Tls *tls)
{
    if (!tls->certificate)
        return;
    g_autoptr(GError) error = NULL;
    reload(tls, &error);
    if (!error && is_due(tls) && authority_issue(tls->data_dir, NULL, false, &error))
        reload(tls, &error);
    if (error && g_strcmp0(error->message, tls->trouble) != 0)
        log_event(LOG_WARNING, "certificate_kept", "{ss}", "error", error->message);
    g_free(tls->trouble);
    tls->trouble = error ? g_strdup(error->message) : NULL;
}
