/* The routes. A route is one row in a table; a file named NAME_routes.c defines the table
 * `const Route NAME_routes[]`, ended by an empty row, and the build registers it.
 *
 * schemas/openapi.json says what a route takes. Before a handler runs, the caller has been authorised, and
 * the path's parameters, the query and the body have been checked against it and merged into `args`, with
 * defaults filled in and every code cleaned. A write runs in one transaction, at most once for its
 * Idempotency-Key, and may be run again if it loses a race. */
#pragma once

#include "server/api/auth.h"
#include "server/plant/line/scan_queue.h"
#include "server/platform/http/http.h"
#include "server/platform/workers/service.h"

#define API_PREFIX "/api/v1"
#define MEBIBYTE ((guint64)1024 * 1024)

/* What the requests of one server share. */
typedef struct {
    Service service;
    ScanQueue *scans;
    Auth *auth;
    const Certificate *certificate; /* NULL without TLS */
} Api;

typedef struct Route Route;

typedef struct {
    const Api *api;
    const Service *service; /* that of `api` */
    const Route *route;
    const HttpRequest *request;
    HttpResponse *response;
    char request_id[65];
    bool repeated; /* the answer that was sent is that of an earlier request */
    Actor actor;
    Writer writer;
    json_t *args;
    json_t *warnings; /* from scan clean-up; they join the answer */
    Db *db;           /* NULL for ROUTE_BARE */
} Call;

typedef enum {
    ROUTE_BY_METHOD, /* GET reads, and the others write */
    ROUTE_READ,      /* a POST that changes nothing */
    ROUTE_BARE,      /* no connection and no transaction: the handler sees to them */
} RouteMode;

struct Route {
    const char *method;
    const char *path; /* under /api/v1, with {parameters}. A last {parameter*} takes slashes too */
    Role role;        /* the least that may call it */

    /* One of the two: the SQL function that takes `args` and gives the answer, or a handler. A handler
     * gives a new reference. One that has filled `response` itself gives json_null(). */
    const char *sql;
    json_t *(*handle)(Call *call, GError **error);

    int status; /* of success; 200 when left out */
    Lane lane;  /* LANE_LINE when left out */
    RouteMode mode;
    bool at_root;       /* the path is not under /api/v1 */
    bool upload;        /* the body is any file, and goes to request->body_file */
    guint64 body_limit; /* when left out 1 MiB, or 16 KiB for ROLE_PUBLIC */
    /* The write takes or gives a secret. What is kept for its Idempotency-Key is then of use only with the
     * caller's token or cookie. Its refusals must quote no secret. */
    bool secret;
    bool quiet;          /* it is polled, so a success is logged at the level debug */
    bool changes_access; /* it may take a caller's rights away, which is to hold at once */
};

/* Every table, then NULL. */
extern const Route *const route_tables[];

/* The text of an argument, or NULL. */
const char *call_text(const Call *call, const char *name);

/* Sends an answer from the store, whose body it takes over. Gives json_null(). */
json_t *call_send_answer(Call *call, Answer *answer);

/* Sends bytes or a scratch file, which it takes over; with a name, as a download. Gives json_null(). */
json_t *call_send_bytes(Call *call, const char *type, const char *filename, GBytes *bytes);
json_t *call_send_file(Call *call, const char *type, const char *filename, int file);
