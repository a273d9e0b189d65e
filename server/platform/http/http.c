#include "server/platform/http/http.h"

#include "server/platform/http/roster.h"

#include <fcntl.h>
#include <microhttpd.h>
#include <netdb.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

#define DRAIN_TIMEOUT (30 * G_TIME_SPAN_SECOND)
#define THREAD_STACK ((size_t)1024 * 1024)

struct HttpServer {
    HttpConfig config;
    struct MHD_Daemon *daemon;
    Roster *roster;
    atomic_bool stopping;
};

typedef struct {
    Seat *seat;
    char peer[INET6_ADDRSTRLEN];
    bool is_proxy;
    KeyPair *pair; /* NULL for plain HTTP */
} Link;

typedef struct {
    HttpRequest request;
    char *target;
    Link *link;
    char forwarded_for[INET6_ADDRSTRLEN];
    HttpIntake intake;
    bool begun;
    bool query_in_body;
} Exchange;

const char *http_header(const HttpRequest *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *http_cookie(const HttpRequest *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_COOKIE_KIND, name);
}

const char *http_reason(int status)
{
    return MHD_get_reason_phrase_for((unsigned)status);
}

HttpUsage http_usage(const HttpRequest *request)
{
    return roster_usage(request->server->roster);
}

bool http_is_abandoned(const HttpRequest *request)
{
    struct pollfd socket = {
        .fd = MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
        .events = POLLRDHUP};
    return request->server->stopping || poll(&socket, 1, 0) > 0;
}

static void describe_peer(struct MHD_Connection *connection, char text[INET6_ADDRSTRLEN])
{
    const struct sockaddr *address =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t size =
        address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    char host[NI_MAXHOST] = "";
    getnameinfo(address, size, host, sizeof host, NULL, 0, NI_NUMERICHOST);
    host[strcspn(host, "%")] = '\0';
    g_strlcpy(text, g_str_has_prefix(host, "::ffff:") ? host + strlen("::ffff:") : host, INET6_ADDRSTRLEN);
}

static void on_connection(void *user, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode what)
{
    HttpServer *server = user;
    if (what == MHD_CONNECTION_NOTIFY_CLOSED) {
        g_autofree Link *ended = g_steal_pointer(state);
        roster_leave(server->roster, ended->seat);
        key_pair_release(ended->pair);
        return;
    }
    Link *link = *state = g_new0(Link, 1);
    describe_peer(connection, link->peer);
    link->is_proxy = server->config.proxies && g_strv_contains(server->config.proxies, link->peer);
    /* libmicrohttpd knows only the certificate that it was started with. The handshake is still to come. */
    if (server->config.certificate) {
        link->pair = certificate_take(server->config.certificate);
        gnutls_credentials_set(
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session,
            GNUTLS_CRD_CERTIFICATE, link->pair->credentials);
    }
    link->seat = roster_join(
        server->roster, MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
}

static void set_fault(HttpRequest *request, int status, const char *fault)
{
    request->fault_status = status;
    request->fault = fault;
}

static void *on_target(void *user, const char *target, struct MHD_Connection *connection)
{
    Exchange *exchange = g_new0(Exchange, 1);
    exchange->target = g_strdup(target ? target : "");
    char *mark = strchr(exchange->target, '?');
    if (mark)
        *mark = '\0';
    exchange->link = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    exchange->request = (HttpRequest){.server = user,
                                      .client = exchange->link->peer,
                                      .path = exchange->target,
                                      .query = mark ? mark + 1 : "",
                                      .body = g_string_new(NULL),
                                      .body_file = -1,
                                      .connection = connection};
    return exchange;
}

static void on_completed(void *user, struct MHD_Connection *connection G_GNUC_UNUSED, void **state,
                         enum MHD_RequestTerminationCode why G_GNUC_UNUSED)
{
    HttpServer *server = user;
    g_autofree Exchange *exchange = g_steal_pointer(state);
    if (!exchange)
        return;
    roster_enter(server->roster, exchange->link->seat, SEAT_WAITING, 0, false);
    if (exchange->request.body_file >= 0)
        close(exchange->request.body_file);
    g_string_free(exchange->request.body, TRUE);
    g_free(exchange->target);
}

static enum MHD_Result count_framing(void *count, enum MHD_ValueKind kind G_GNUC_UNUSED, const char *name,
                                     const char *value G_GNUC_UNUSED)
{
    if (!g_ascii_strcasecmp(name, "Content-Length") || !g_ascii_strcasecmp(name, "Transfer-Encoding"))
        ++*(int *)count;
    return MHD_YES;
}

/* A proxy adds its own client last. What stands before that, the client wrote. */
static enum MHD_Result take_forwarded(void *user, enum MHD_ValueKind kind G_GNUC_UNUSED, const char *name,
                                      const char *value)
{
    Exchange *exchange = user;
    if (g_ascii_strcasecmp(name, "X-Forwarded-For") != 0)
        return MHD_YES;
    const char *comma = strrchr(value, ',');
    g_strlcpy(exchange->forwarded_for, comma ? comma + 1 : value, sizeof exchange->forwarded_for);
    char *address = g_strstrip(exchange->forwarded_for);
    bool valid = !strchr(address, '%') && g_hostname_is_ip_address(address);
    exchange->request.client = valid ? address : exchange->link->peer;
    return MHD_YES;
}

static void begin(HttpServer *server, Exchange *exchange)
{
    HttpRequest *request = &exchange->request;
    request->secure = server->config.certificate != NULL;
    if (exchange->link->is_proxy)
        MHD_get_connection_values(request->connection, MHD_HEADER_KIND, take_forwarded, exchange);
    exchange->begun = true;

    int framing_headers = 0;
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, count_framing, &framing_headers);
    const char *coding = http_header(request, "Transfer-Encoding");
    const char *length = http_header(request, "Content-Length");
    if (server->stopping) {
        set_fault(request, 503, "The service is stopping.");
    } else if (framing_headers > 1 || (coding && g_ascii_strcasecmp(coding, "chunked") != 0)) {
        /* RFC 9112, section 6.3: a proxy could see another end to this request than we do. */
        set_fault(request, 400, "Give the body's length once: one Content-Length, or chunked encoding.");
    } else if (framing_headers || !g_str_equal(request->method, "GET")) {
        exchange->intake = server->config.intake(server->config.user, request);
        request->body_dropped = exchange->intake.drop;
        if (length && g_ascii_strtoull(length, NULL, 10) > exchange->intake.limit)
            set_fault(request, 413, "The body is too large.");
        else if (exchange->intake.to_file &&
                 (request->body_file = http_scratch_file(server->config.scratch_folder, NULL)) < 0)
            set_fault(request, 503, "The server cannot store the upload.");
    }
    roster_enter(server->roster, exchange->link->seat, SEAT_READING, 0, exchange->intake.known);
}

/* libmicrohttpd cannot answer in mid-body, so after a fault the rest is read and dropped, up to a point. */
static bool take_body(Exchange *exchange, const char *data, size_t size)
{
    HttpRequest *request = &exchange->request;
    request->body_size += size;
    if (request->body_size > exchange->intake.limit)
        set_fault(request, 413, "The body is too large.");
    roster_progress(request->server->roster, exchange->link->seat, size);
    if (request->fault || request->body_dropped)
        return request->body_size <= 4 * exchange->intake.limit;
    if (request->body_file < 0)
        g_string_append_len(request->body, data, (gssize)size);
    else if (write(request->body_file, data, size) != (ssize_t)size)
        set_fault(request, 503, "The server cannot store the upload: its disk is full.");
    return true;
}

static struct MHD_Response *response_body(const HttpResponse *response, size_t *size)
{
    if (response->body_file >= 0) {
        struct stat file;
        if (fstat(response->body_file, &file) != 0)
            return NULL;
        *size = (size_t)file.st_size;
        return MHD_create_response_from_fd64(*size, response->body_file);
    }
    if (!response->body)
        return MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT);
    const void *data = g_bytes_get_data(response->body, size);
    return MHD_create_response_from_buffer_with_free_callback_cls(
        *size, (void *)data, (MHD_ContentReaderFreeCallback)g_bytes_unref, response->body);
}

static enum MHD_Result respond(HttpServer *server, Exchange *exchange)
{
    HttpRequest *request = &exchange->request;
    if (!roster_enter(server->roster, exchange->link->seat, SEAT_WORKING, 0, false))
        return MHD_NO;
    g_autoptr(GPtrArray) headers = g_ptr_array_new_full(16, g_free);
    HttpResponse response = {.status = 500, .headers = headers, .body_file = -1};
    if (request->body_file >= 0)
        lseek(request->body_file, 0, SEEK_SET);
    server->config.handle(server->config.user, request, &response);
    if (request->fault)
        http_add_header(&response, "Connection", "close");

    size_t size = 0;
    struct MHD_Response *reply = response_body(&response, &size);
    roster_enter(server->roster, exchange->link->seat, SEAT_SENDING, size, response.known);
    if (!reply)
        return MHD_NO;
    for (guint i = 0; i < headers->len; i += 2)
        MHD_add_response_header(reply, headers->pdata[i], headers->pdata[i + 1]);
    enum MHD_Result queued = MHD_queue_response(request->connection, (unsigned)response.status, reply);
    MHD_destroy_response(reply);
    return queued;
}

static void take_query(HttpRequest *request)
{
    if (*request->query || strlen(request->body->str) != request->body->len)
        set_fault(request, 400, "With X-HTTP-Method-Override, the whole query is the body, percent-encoded.");
    request->query = request->body->str;
}

static enum MHD_Result on_request(void *user, struct MHD_Connection *connection G_GNUC_UNUSED,
                                  const char *url G_GNUC_UNUSED, const char *method,
                                  const char *version G_GNUC_UNUSED, const char *data, size_t *size,
                                  void **state)
{
    Exchange *exchange = *state;
    if (!exchange->begun) {
        exchange->query_in_body =
            g_str_equal(method, "POST") &&
            g_strcmp0(http_header(&exchange->request, "X-HTTP-Method-Override"), "GET") == 0;
        exchange->request.method = exchange->query_in_body ? "GET" : method;
        begin(user, exchange);
        return exchange->request.fault ? respond(user, exchange) : MHD_YES;
    }
    if (*size == 0) {
        if (exchange->query_in_body)
            take_query(&exchange->request);
        return respond(user, exchange);
    }
    bool go_on = take_body(exchange, data, *size);
    *size = 0;
    return go_on ? MHD_YES : MHD_NO;
}

HttpServer *http_start(GSocket *listener, const HttpConfig *config, GError **error)
{
    HttpServer *server = g_new0(HttpServer, 1);
    server->config = *config;
    server->roster = roster_new(config->max_connections, config->idle_s);
    g_autoptr(KeyPair) pair = config->certificate ? certificate_take(config->certificate) : NULL;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, pair ? pair->chain : NULL},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, pair ? pair->private_key : NULL},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END, 0, NULL},
    };
    struct MHD_OptionItem limits[] = {
        {MHD_OPTION_LISTEN_SOCKET, fcntl(g_socket_get_fd(listener), F_DUPFD_CLOEXEC, 0), NULL},
        {MHD_OPTION_STRICT_FOR_CLIENT, 1, NULL},
        /* The roster holds the real limit. The rest is for connections that it has cut off. */
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)config->max_connections * 2, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, config->idle_s, NULL},
        {MHD_OPTION_THREAD_STACK_SIZE, THREAD_STACK, NULL},
        {pair ? MHD_OPTION_ARRAY : MHD_OPTION_END, 0, tls},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags =
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC | (pair ? MHD_USE_TLS : 0);
    server->daemon = MHD_start_daemon(flags, 0, NULL, NULL, on_request, server, MHD_OPTION_ARRAY, limits,
                                      MHD_OPTION_URI_LOG_CALLBACK, on_target, server,
                                      MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
                                      MHD_OPTION_NOTIFY_COMPLETED, on_completed, server, MHD_OPTION_END);
    g_socket_close(listener, NULL);
    if (server->daemon)
        return server;
    roster_free(server->roster);
    g_free(server);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "cannot start the HTTP server");
    return NULL;
}

void http_stop(HttpServer *server)
{
    if (!server)
        return;
    MHD_socket listener = MHD_quiesce_daemon(server->daemon);
    shutdown(listener, SHUT_RDWR);

    server->stopping = true;
    roster_drain(server->roster, DRAIN_TIMEOUT);
    MHD_stop_daemon(server->daemon);
    roster_free(server->roster);
    close(listener);
    g_free(server);
}
