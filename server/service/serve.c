#include "server/service/serve.h"

#include "server/api/dispatch.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/http/listener.h"
#include "server/platform/postgres/cluster.h"
#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"
#include "server/service/continuity.h"
#include "server/service/deadline.h"
#include "server/service/prepare.h"
#include "server/service/tls.h"

#include <curl/curl.h>
#include <glib-unix.h>
#include <sodium.h>
#include <systemd/sd-daemon.h>

#define CERTIFICATE_WATCH_S 2

typedef struct {
    int claim;
    GSocket *listener;
    GInetAddress *address;
    Tls tls;
    Cluster *cluster;
    char *timezone;
    Api api;
    GPtrArray *workers; /* the state of each that has started */
    HttpServer *http;
    bool stop;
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
    g_clear_object(&server->address);
    tls_clear(&server->tls);
    g_free(server->timezone);
    if (server->claim >= 0)
        close(server->claim);
}

/* Only a plant's installed service refuses. A trial may use one folder for many databases. */
static bool may_go_on(const ServeOptions *options, const char *conninfo, GError **error)
{
    if (g_getenv("NOTIFY_SOCKET"))
        return continuity_check(options->data_dir, conninfo, error);
    g_autoptr(GError) doubt = NULL;
    if (conninfo && !continuity_check(options->data_dir, conninfo, &doubt) && problem_status(doubt) == 422)
        log_event(LOG_WARNING, "history_missing", "{}");
    return true;
}

static bool open_database(Server *server, const ServeOptions *options, GError **error)
{
    if (!options->database && !cluster_exists(options->data_dir) && !may_go_on(options, NULL, error))
        return false;
    if (!options->database && !(server->cluster = cluster_start(options->data_dir, error)))
        return false;
    const char *conninfo = server->cluster ? cluster_conninfo(server->cluster) : options->database;
    if (!may_go_on(options, conninfo, error))
        return false;
    server->timezone = prepare_database(conninfo, options->data_dir, options->timezone, error);
    if (!server->timezone)
        return false;
    Store *store = store_new(conninfo, server->cluster != NULL);
    server->api = (Api){.service = {.store = store, .data_dir = options->data_dir},
                        .scans = scan_queue_new(store),
                        .auth = auth_new(store),
                        .certificate = server->tls.certificate};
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

/* Gives the address to listen on. */
static GInetAddress *open_settings(const ServeOptions *options, Tls *tls, GError **error)
{
    return tls_open(tls, options->data_dir, options->tls_certificate, options->tls_key, error)
               ? listener_address(options->host, tls->certificate || options->allow_plain_http, error)
               : NULL;
}

bool serve_check(const ServeOptions *options, GError **error)
{
    g_auto(Tls) tls = {0};
    g_autoptr(GInetAddress) address = open_settings(options, &tls, error);
    return address != NULL;
}

static bool take_port(Server *server, const ServeOptions *options, GError **error)
{
    if (!(server->address = open_settings(options, &server->tls, error)) ||
        (server->claim = data_dir_claim(options->data_dir, error)) < 0 || !tls_publish(&server->tls, error))
        return false;
    tls_refresh(&server->tls);
    server->listener = listener_open(server->address, options->port, error);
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
    g_autofree char *url = listener_local_url(server->listener, server->tls.certificate != NULL, error);
    if (!url || !open_database(server, options, error) || !start_workers(server, error))
        return false;

    HttpConfig config = {.certificate = server->tls.certificate,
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
    sd_notifyf(false, "READY=1\nSTATUS=Ready at %s", url);
    return true;
}

static gboolean on_stop(void *server)
{
    ((Server *)server)->stop = true;
    return G_SOURCE_CONTINUE;
}

static gboolean on_watch(void *server)
{
    tls_refresh(&((Server *)server)->tls);
    return G_SOURCE_CONTINUE;
}

static gboolean on_reload(void *data)
{
    Server *server = data;
    tls_refresh(&server->tls);
    if (server->cluster)
        cluster_reload(server->cluster);
    log_event(LOG_INFO, "reloaded", "{}");
    return G_SOURCE_CONTINUE;
}

static ServeOutcome run(Server *server, const ServeOptions *options, GError **error)
{
    GError *failure = NULL;
    if (!server_start(server, options, &failure)) {
        sd_notifyf(false, "STATUS=%.*s", (int)strcspn(failure->message, "\n"), failure->message);
        bool is_setting = !server->address || problem_status(failure) == 422;
        g_propagate_error(error, failure);
        return is_setting ? SERVE_WRONG_SETTING : SERVE_FAILED;
    }
    while (!server->stop)
        g_main_context_iteration(NULL, TRUE);
    sd_notify(false, "STOPPING=1\nSTATUS=");
    return SERVE_STOPPED;
}

ServeOutcome serve(const ServeOptions *options, GError **error)
{
    if (sodium_init() < 0 || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        g_error("cannot start libsodium or libcurl");
    Server server = {.claim = -1, .workers = g_ptr_array_new()};
    guint sources[] = {g_unix_signal_add(SIGTERM, on_stop, &server),
                       g_unix_signal_add(SIGINT, on_stop, &server),
                       g_unix_signal_add(SIGHUP, on_reload, &server),
                       g_timeout_add_seconds(CERTIFICATE_WATCH_S, on_watch, &server)};

    log_start(options->log_level);
    Deadline *deadline = deadline_start(options->stop_s, options->database ? NULL : options->data_dir);
    ServeOutcome outcome = run(&server, options, error);
    server_stop(&server);
    deadline_cancel(deadline);
    if (outcome == SERVE_STOPPED)
        log_event(LOG_INFO, "stopped", "{}");
    log_stop();
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++)
        g_source_remove(sources[i]);
    return outcome;
}
