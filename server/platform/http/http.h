/* The HTTP server: the one adapter to libmicrohttpd. Each connection has a thread, on which the handler
 * runs and may block.
 *
 * A query that is too long for a URL comes as the body of a POST with "X-HTTP-Method-Override: GET". The
 * handler sees an ordinary GET. */
#pragma once

#include "server/platform/http/certificate.h"

#include <gio/gio.h>
#include <stdbool.h>

typedef struct HttpServer HttpServer;

typedef struct {
    const char *method;
    const char *path;   /* still percent-encoded */
    const char *query;  /* likewise; "" when there is none */
    const char *client; /* its IP address, as a trusted proxy gives it if there is one */
    bool secure;        /* it came over TLS */
    GString *body;
    int body_file; /* with HttpIntake.to_file: an unlinked file that holds the body. Otherwise -1 */
    guint64 body_size;
    bool body_dropped; /* as HttpIntake.drop asked */
    /* Set when the adapter could not take the request, for the handler to put into its own words. */
    int fault_status;
    const char *fault;
    HttpServer *server;
    void *connection;
} HttpRequest;

typedef struct {
    int status;
    GPtrArray *headers; /* name, value, name, value ... */
    GBytes *body;
    int body_file; /* instead of `body`: a file to send whole, which the adapter closes. Otherwise -1 */
    bool known;    /* the client has proved who it is, so its connection is among the last to make room */
} HttpResponse;

/* How to take a request's body. */
typedef struct {
    guint64 limit;
    bool to_file;
    bool drop;  /* read it, and keep nothing */
    bool known; /* as in HttpResponse */
} HttpIntake;

typedef struct {
    Certificate *certificate;   /* NULL for plain HTTP */
    const char *const *proxies; /* the addresses whose X-Forwarded-For is believed; may be NULL */
    int max_connections;
    int idle_s;
    const char *scratch_folder; /* for bodies that go to a file */
    /* Called after the headers of any request but a GET without a body. */
    HttpIntake (*intake)(void *user, const HttpRequest *request);
    void (*handle)(void *user, const HttpRequest *request, HttpResponse *response);
    void *user;
} HttpConfig;

typedef struct {
    int limit, open, in_flight;
    guint64 timed_out, displaced; /* connections that were cut off */
} HttpUsage;

/* What `config` points at must outlive the server. */
HttpServer *http_start(GSocket *listener, const HttpConfig *config, GError **error);

/* Stops accepting, lets the requests in flight finish, and frees the server. Takes NULL. */
void http_stop(HttpServer *server);

/* NULL when absent. Valid as long as the request. */
const char *http_header(const HttpRequest *request, const char *name);
const char *http_cookie(const HttpRequest *request, const char *name);

/* Whether the client has closed the connection, or the server is stopping. For work that may take hours. */
bool http_is_abandoned(const HttpRequest *request);

/* Of the server that took the request. */
HttpUsage http_usage(const HttpRequest *request);

void http_add_header(HttpResponse *response, const char *name, const char *value);

/* Takes over `body`. */
void http_respond(HttpResponse *response, int status, const char *type, GBytes *body);

/* An unlinked file in `folder`, open to read and write; -1 on error. */
int http_scratch_file(const char *folder, GError **error);

const char *http_reason(int status);
