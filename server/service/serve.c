#include "server/service/serve.h"

#include "server/api/dispatch.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/http/listener.h"
#include "server/platform/postgres/cluster.h"
#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"
#include "server/service/prepare.h"

#include <curl/curl.h>
#include <glib-unix.h>
#include <sodium.h>

typedef struct {
    int claim;
    GSocket *listener;
    Certificate *certificate;
    Cluster *cluster;
    char *timezone;
    Api api;
    GPtrArray *workers; /* the state of each that has started */
    HttpServer *http;
} Server;

static void server_stop(Server *server)
{
    http_stop(server->http);
    for (guint i = server->workers->len; i-- > 0;)
        worker_tables[i]->stop(server->workers->pdata[i]);
    g_ptr_array_unref(server->workers);
    auth_free(server->api.auth);
    scan_queue_free(server->api.scans);
    store_free(server->api.service.store);
    cluster_stop(server->cluster);
    g_clear_object(&server->listener);
    certificate_free(server->certificate);
    g_free(server->timezone);
    if (server->claim >= 0)
        close(server->claim);
}

static bool open_database(Server *server, const ServeOptions *options, GError **error)
{
    if (!options->database && !(server->cluster = cluster_start(options->data_dir, error)))
        return false;
    const char *conninfo = server->cluster ? cluster_conninfo(server->cluster) : options->database;
    server->timezone = prepare_database(conninfo, options->data_dir, options->timezone, error);
    if (!server->timezone)
        return false;
    Store *store = store_new(conninfo);
    server->api = (Api){.service = {.store = store, .data_dir = options->data_dir},
                        .scans = scan_queue_new(store),
                        .auth = auth_new(store),
                        .certificate = server->certificate};
    return true;
}

static bool start_workers(Server *server, GError **error)
{
    for (const Worker *const *worker = worker_tables; *worker; worker++) {
        void *state = (*worker)->start(&server->api.service, error);
        if (!state)
            return false;
        g_ptr_array_add(server->workers, state);
    }
    return true;
}

static bool take_port(Server *server, const ServeOptions *options, GError **error)
{
    if (options->tls_certificate &&
        !(server->certificate = certificate_load(options->tls_certificate, options->tls_key, error)))
        return false;
    g_autoptr(GInetAddress) address =
        listener_address(options->host, server->certificate || options->allow_plain_http, error);
    if (!address || (server->claim = data_dir_claim(options->data_dir, error)) < 0 ||
        !data_dir_write_key(options->data_dir, server->certificate ? server->certificate->public_key : NULL,
                            error))
        return false;
    server->listener = listener_open(address, options->port, error);
    return server->listener != NULL;
}

static int connection_limit(const ServeOptions *options)
{
    int limit = listener_make_room(options->max_connections);
    if (limit < options->max_connections)
        log_event(LOG_WARNING, "connections_reduced", "{si ss}", "limit", limit, "cause",
                  "the limit on open files (ulimit -n) is too low");
    return limit;
}

static bool server_start(Server *server, const ServeOptions *options, GError **error)
{
    if (!take_port(server, options, error))
        return false;
    g_autofree char *url = listener_local_url(server->listener, server->certificate != NULL, error);
    if (!url || !open_database(server, options, error) || !start_workers(server, error))
        return false;

    HttpConfig config = {.certificate = server->certificate,
                         .proxies = options->proxies,
                         .max_connections = connection_limit(options),
                         .idle_s = options->idle_s,
                         .scratch_folder = options->data_dir,
                         .intake = dispatch_intake,
                         .handle = dispatch_request,
                         .user = &server->api};
    server->http = http_start(server->listener, &config, error);
    if (!server->http || !data_dir_announce(server->claim, url, error))
        return false;
    log_event(LOG_INFO, "started", "{ss ss ss}", "url", url, "timezone", server->timezone, "version",
              LOTMARK_VERSION);
    printf("Lotmark is ready at %s, in time zone %s.\nThe admin token is in %s/admin.token. "
           "For a browser, \"lotmark link\" prints a link that signs in.\n",
           url, server->timezone, options->data_dir);
    g_autofree char *usual = data_dir_path(NULL);
    g_autofree char *quoted = g_shell_quote(options->data_dir);
    if (!g_str_equal(usual, options->data_dir))
        printf("For commands to find it: export LOTMARK_DATA_DIR=%s\n", quoted);
    fflush(stdout);
    return true;
}

static gboolean on_signal(void *stop)
{
    *(bool *)stop = true;
    return G_SOURCE_CONTINUE;
}

bool serve(const ServeOptions *options, GError **error)
{
    if (sodium_init() < 0 || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        g_error("cannot start libsodium or libcurl");
    bool stop = false;
    guint signals[] = {g_unix_signal_add(SIGTERM, on_signal, &stop),
                       g_unix_signal_add(SIGINT, on_signal, &stop)};

    log_start(options->log_level);
    Server server = {.claim = -1, .workers = g_ptr_array_new()};
    bool started = server_start(&server, options, error);
    while (started && !stop)
        g_main_context_iteration(NULL, TRUE);
    server_stop(&server);
    if (started)
        log_event(LOG_INFO, "stopped", "{}");
    log_stop();
    for (size_t i = 0; i < G_N_ELEMENTS(signals); i++)
        g_source_remove(signals[i]);
    return started;
}
