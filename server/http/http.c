#include "server/http/http.h"

#include <errno.h>
#include <fcntl.h>
#include <microhttpd.h>
#include <netdb.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_CONNECTIONS 1000U
#define IDLE_TIMEOUT_S 60U
#define DRAIN_TIMEOUT_S 30
#define THREAD_STACK ((size_t)1024 * 1024)

struct HttpServer {
    HttpConfig config;
    struct MHD_Daemon *daemon;
    GMutex mutex;
    GCond quiet;
    int in_flight;
    bool stopping;
};

typedef struct {
    HttpRequest request;
    char *target;
    char *client;
    HttpIntake intake;
    bool begun;
} Exchange;

const char *http_header(const HttpRequest *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *http_cookie(const HttpRequest *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_COOKIE_KIND, name);
}

static char *http_peer(const HttpRequest *request)
{
    const struct sockaddr *address =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t size =
        address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    char host[NI_MAXHOST] = "";
    getnameinfo(address, size, host, sizeof host, NULL, 0, NI_NUMERICHOST);
    return g_strdup(host);
}

void http_add_header(HttpResponse *response, const char *name, const char *value)
{
    g_ptr_array_add(response->headers, g_strdup(name));
    g_ptr_array_add(response->headers, g_strdup(value));
}

void http_respond(HttpResponse *response, int status, const char *type, GBytes *body)
{
    response->status = status;
    response->body = body;
    http_add_header(response, "Content-Type", type);
}

int http_scratch_file(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, ".scratch-XXXXXX", NULL);
    int file = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
    if (file >= 0)
        unlink(path);
    else
        g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(errno), "cannot write in %s: %s", folder,
                    g_strerror(errno));
    return file;
}

const char *http_reason(int status)
{
    return MHD_get_reason_phrase_for((unsigned)status);
}

static void set_fault(HttpRequest *request, int status, const char *fault)
{
    request->fault_status = status;
    request->fault = fault;
}

static void *on_target(void *user G_GNUC_UNUSED, const char *target, struct MHD_Connection *connection)
{
    Exchange *exchange = g_new0(Exchange, 1);
    exchange->target = g_strdup(target ? target : "");
    char *mark = strchr(exchange->target, '?');
    if (mark)
        *mark = '\0';
    exchange->request = (HttpRequest){.path = exchange->target,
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
    if (exchange->begun) {
        g_mutex_lock(&server->mutex);
        if (--server->in_flight == 0 && server->stopping)
            g_cond_signal(&server->quiet);
        g_mutex_unlock(&server->mutex);
    }
    if (exchange->request.body_file >= 0)
        close(exchange->request.body_file);
    g_string_free(exchange->request.body, TRUE);
    g_free(exchange->client);
    g_free(exchange->target);
}

static enum MHD_Result count_framing(void *count, enum MHD_ValueKind kind G_GNUC_UNUSED, const char *name,
                                     const char *value G_GNUC_UNUSED)
{
    if (!g_ascii_strcasecmp(name, "Content-Length") || !g_ascii_strcasecmp(name, "Transfer-Encoding"))
        ++*(int *)count;
    return MHD_YES;
}

static void begin(HttpServer *server, Exchange *exchange)
{
    HttpRequest *request = &exchange->request;
    request->secure = server->config.tls_key != NULL;
    request->client = exchange->client = http_peer(request);
    exchange->begun = true;
    g_mutex_lock(&server->mutex);
    server->in_flight++;
    bool stopping = server->stopping;
    g_mutex_unlock(&server->mutex);

    int framing_headers = 0;
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, count_framing, &framing_headers);
    const char *coding = http_header(request, "Transfer-Encoding");
    const char *length = http_header(request, "Content-Length");
    if (stopping) {
        set_fault(request, 503, "The service is stopping.");
    } else if (framing_headers > 1 || (coding && g_ascii_strcasecmp(coding, "chunked") != 0)) {
        /* RFC 9112, section 6.3: a proxy could see another end to this request than we do. */
        set_fault(request, 400, "Give the body's length once: one Content-Length, or chunked encoding.");
    } else if (framing_headers) {
        exchange->intake = server->config.intake(server->config.user, request);
        if (length && g_ascii_strtoull(length, NULL, 10) > exchange->intake.limit)
            set_fault(request, 413, "The body is too large.");
        else if (exchange->intake.to_file &&
                 (request->body_file = http_scratch_file(server->config.scratch_folder, NULL)) < 0)
            set_fault(request, 503, "The server cannot store the upload.");
    }
}

/* libmicrohttpd cannot answer in mid-body, so after a fault the rest is read and dropped, up to a point. */
static bool take_body(Exchange *exchange, const char *data, size_t size)
{
    HttpRequest *request = &exchange->request;
    request->body_size += size;
    if (request->body_size > exchange->intake.limit)
        set_fault(request, 413, "The body is too large.");
    if (request->fault)
        return request->body_size <= 4 * exchange->intake.limit;
    if (request->body_file < 0)
        g_string_append_len(request->body, data, (gssize)size);
    else if (write(request->body_file, data, size) != (ssize_t)size)
        set_fault(request, 503, "The server cannot store the upload: its disk is full.");
    return true;
}

static struct MHD_Response *response_body(const HttpResponse *response)
{
    struct stat file;
    if (response->body_file >= 0)
        return fstat(response->body_file, &file) == 0
                   ? MHD_create_response_from_fd64((uint64_t)file.st_size, response->body_file)
                   : NULL;
    if (!response->body)
        return MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT);
    size_t size = 0;
    const void *data = g_bytes_get_data(response->body, &size);
    return MHD_create_response_from_buffer_with_free_callback_cls(
        size, (void *)data, (MHD_ContentReaderFreeCallback)g_bytes_unref, response->body);
}

static enum MHD_Result respond(HttpServer *server, HttpRequest *request)
{
    g_autoptr(GPtrArray) headers = g_ptr_array_new_full(16, g_free);
    HttpResponse response = {.status = 500, .headers = headers, .body_file = -1};
    if (request->body_file >= 0)
        lseek(request->body_file, 0, SEEK_SET);
    server->config.handle(server->config.user, request, &response);
    if (request->fault)
        http_add_header(&response, "Connection", "close");

    struct MHD_Response *reply = response_body(&response);
    if (!reply)
        return MHD_NO;
    for (guint i = 0; i < headers->len; i += 2)
        MHD_add_response_header(reply, headers->pdata[i], headers->pdata[i + 1]);
    enum MHD_Result queued = MHD_queue_response(request->connection, (unsigned)response.status, reply);
    MHD_destroy_response(reply);
    return queued;
}

static enum MHD_Result on_request(void *user, struct MHD_Connection *connection G_GNUC_UNUSED,
                                  const char *url G_GNUC_UNUSED, const char *method,
                                  const char *version G_GNUC_UNUSED, const char *data, size_t *size,
                                  void **state)
{
    Exchange *exchange = *state;
    if (!exchange->begun) {
        exchange->request.method = method;
        begin(user, exchange);
        return exchange->request.fault ? respond(user, &exchange->request) : MHD_YES;
    }
    if (*size == 0)
        return respond(user, &exchange->request);
    bool go_on = take_body(exchange, data, *size);
    *size = 0;
    return go_on ? MHD_YES : MHD_NO;
}

GSocket *http_listen(const char *host, int port, GError **error)
{
    g_autoptr(GInetAddress) address =
        g_inet_address_new_from_string(g_str_equal(host, "localhost") ? "127.0.0.1" : host);
    if (!address) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT,
                    "cannot listen on \"%s\": give an IP address", host);
        return NULL;
    }
    g_autoptr(GSocketAddress) endpoint = g_inet_socket_address_new(address, (guint16)port);
    g_autoptr(GSocket) socket =
        g_socket_new(g_inet_address_get_family(address), G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error);
    if (!socket)
        return NULL;
    g_socket_set_listen_backlog(socket, SOMAXCONN);
    return g_socket_bind(socket, endpoint, TRUE, error) && g_socket_listen(socket, error)
               ? g_steal_pointer(&socket)
               : NULL;
}

HttpServer *http_start(GSocket *listener, const HttpConfig *config, GError **error)
{
    HttpServer *server = g_new0(HttpServer, 1);
    server->config = *config;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)config->tls_certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)config->tls_key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END, 0, NULL},
    };
    struct MHD_OptionItem limits[] = {
        {MHD_OPTION_LISTEN_SOCKET, fcntl(g_socket_get_fd(listener), F_DUPFD_CLOEXEC, 0), NULL},
        {MHD_OPTION_STRICT_FOR_CLIENT, 1, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, NULL},
        {MHD_OPTION_THREAD_STACK_SIZE, THREAD_STACK, NULL},
        {config->tls_key ? MHD_OPTION_ARRAY : MHD_OPTION_END, 0, tls},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     (config->tls_key ? MHD_USE_TLS : 0);
    server->daemon = MHD_start_daemon(flags, 0, NULL, NULL, on_request, server, MHD_OPTION_ARRAY, limits,
                                      MHD_OPTION_URI_LOG_CALLBACK, on_target, NULL,
                                      MHD_OPTION_NOTIFY_COMPLETED, on_completed, server, MHD_OPTION_END);
    g_socket_close(listener, NULL);
    if (server->daemon)
        return server;
    g_free(server);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "cannot start the HTTP server%s",
                config->tls_key ? ": the certificate and its key must be PEM files that belong together"
                                : "");
    return NULL;
}

void http_stop(HttpServer *server)
{
    if (!server)
        return;
    MHD_socket listener = MHD_quiesce_daemon(server->daemon);
    shutdown(listener, SHUT_RDWR);

    gint64 deadline = g_get_monotonic_time() + DRAIN_TIMEOUT_S * G_TIME_SPAN_SECOND;
    g_mutex_lock(&server->mutex);
    server->stopping = true;
    while (server->in_flight > 0 && g_cond_wait_until(&server->quiet, &server->mutex, deadline)) {
    }
    g_mutex_unlock(&server->mutex);

    MHD_stop_daemon(server->daemon);
    close(listener);
    g_free(server);
}
