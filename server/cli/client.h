/* Calls the API, through libcurl, over one kept connection. It serves one thread at a time.
 *
 * Every write carries an Idempotency-Key, so a call that meets a broken link or a 503 is simply made
 * again, and still takes effect once. */
#pragma once

#include "server/platform/store/problem.h"

typedef struct Client Client;

/* From LOTMARK_URL and LOTMARK_TOKEN; what they leave open comes from the local server's data folder. */
Client *client_open(GError **error);
Client *client_new(const char *url, const char *token);
void client_free(Client *client);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Client, client_free)

/* The server's address, with no slash at the end. */
const char *client_url(const Client *client);

enum { CLIENT_IMPORT_PATIENCE_S = 60 };

/* For how long a call keeps trying; 10 seconds at first. For an import it waits at least the time above. */
void client_set_patience(Client *client, int seconds);

/* A call that has to wait for an import then fails at once with 503 "import_running". */
void client_skip_imports(Client *client);

typedef struct {
    const char *method;
    const char *path; /* under /api/v1, with {holes} */
    /* Fills the holes. The rest is the query of a GET, a DELETE or an upload, and else the JSON body. */
    json_t *args;
    const char *key; /* the Idempotency-Key; a new one when left out */
    FILE *upload;    /* the body: a file that can be rewound */
    FILE *download;  /* takes a successful answer's body, and the call gives {warnings} */
    /* Called often while the call is under way, with the bytes sent. */
    void (*progress)(void *user, gint64 sent, gint64 total);
    void *user;
} ClientRequest;

/* The answer, which the caller owns. A refusal is the server's problem; no answer is 503 "unreachable". */
json_t *client_send(Client *client, const ClientRequest *request, GError **error);
json_t *client_call(Client *client, const char *method, const char *path, json_t *args, GError **error);
