/* The HTTP server: the one adapter to libmicrohttpd. Each connection has a thread, on which the handler
 * runs and may block. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>

typedef struct {
    const char *method;
    const char *path;   /* still percent-encoded */
    const char *query;  /* likewise; "" when there is none */
    const char *client; /* its IP address */
    bool secure;        /* it came over TLS */
    GString *body;
    int body_file; /* with HttpIntake.to_file: an unlinked file that holds the body. Otherwise -1 */
    guint64 body_size;
    /* Set when the adapter could not take the request, for the handler to put into its own words. */
    int fault_status;
    const char *fault;
    void *connection;
} HttpRequest;

typedef struct {
    int status;
    GPtrArray *headers; /* name, value, name, value ... */
    GBytes *body;
    int body_file; /* instead of `body`: a file to send whole, which the adapter closes. Otherwise -1 */
} HttpResponse;

/* How to take a request's body. */
typedef struct {
    guint64 limit;
    bool to_file;
} HttpIntake;

typedef struct {
    const char *tls_certificate; /* PEM text; both or neither */
    const char *tls_key;
    const char *scratch_folder; /* for bodies that go to a file */
    /* Called after the headers of a request that has a body. */
    HttpIntake (*intake)(void *user, const HttpRequest *request);
    void (*handle)(void *user, const HttpRequest *request, HttpResponse *response);
    void *user;
} HttpConfig;

typedef struct HttpServer HttpServer;

/* Takes the port (0 lets the kernel choose), so that a conflict shows before any slow set-up. */
GSocket *http_listen(const char *host, int port, GError **error);

HttpServer *http_start(GSocket *listener, const HttpConfig *config, GError **error);

/* Stops accepting, lets the requests in flight finish, and frees the server. Takes NULL. */
void http_stop(HttpServer *server);

/* NULL when absent. Valid as long as the request. */
const char *http_header(const HttpRequest *request, const char *name);
const char *http_cookie(const HttpRequest *request, const char *name);

void http_add_header(HttpResponse *response, const char *name, const char *value);

/* Takes over `body`. */
void http_respond(HttpResponse *response, int status, const char *type, GBytes *body);

/* An unlinked file in `folder`, open to read and write; -1 on error. */
int http_scratch_file(const char *folder, GError **error);

const char *http_reason(int status);
