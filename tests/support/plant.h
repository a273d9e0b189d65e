/* A real `lotmark serve` with its embedded PostgreSQL, and calls of its API over a real socket. */
#pragma once

#include "server/platform/store/db.h"
#include "tests/support/test.h"

#include <gio/gio.h>

typedef struct {
    char *data_dir;
    char *url;
    char *token;
    char *log; /* the file that takes its output */
    GSubprocess *process;
} Plant;

/* The suite's own server: started on first use, stopped at the end, and the one that the CLI finds. */
Plant *plant(void);

/* Another server, in test_folder()/NAME, with further options for serve. */
Plant *plant_start(const char *name, ...) G_GNUC_NULL_TERMINATED;
/* Sends a signal and waits. Gives the exit status, or -1 when the signal ended it. */
int plant_stop(Plant *plant, int signal);
/* Starts a stopped server again, on the same port. */
void plant_restart(Plant *plant, ...) G_GNUC_NULL_TERMINATED;
/* Stops it if it runs, and aborts unless it exits cleanly. */
void plant_free(Plant *plant);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plant, plant_free)

/* For --database and psql. The caller owns it. */
char *plant_conninfo(const Plant *plant);
/* A connection of the test's own. */
Db *plant_db(const Plant *plant);

typedef struct {
    int status; /* 0 when there was no answer */
    json_t *json;
    GString *body;
    GString *headers;
} Reply;

void reply_clear(Reply *reply);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reply, reply_clear)

typedef struct {
    const Plant *plant; /* plant() when left out */
    const char *method; /* GET when left out */
    const char *path;   /* under /api/v1, unless at_root */
    bool at_root;
    const char *body;
    size_t body_size;  /* strlen(body) when left out */
    const char *token; /* the admin's when left out; "" for none */
    const char *key;   /* Idempotency-Key */
    const char *headers[4];
} Request;

/* Safe from any thread, as are the calls below once plant() has run. */
Reply api_send(const Request *request);

/* `call` is a printf format of "METHOD /path JSON", with ' for " in the JSON, which may be left out. */
Reply api(const char *call, ...) G_GNUC_PRINTF(1, 2);

/* The same for a call that must succeed: it aborts otherwise. The answer lives until the suite ends. */
json_t *api_ok(const char *call, ...) G_GNUC_PRINTF(1, 2);

/* Checks that a call, written as for api(), is refused with this status and code. Gives the problem, which
 * lives until the suite ends. */
#define CHECK_REFUSED(status, code, ...) api_check_refused(__FILE__, __LINE__, (status), (code), __VA_ARGS__)
json_t *api_check_refused(const char *file, int line, int status, const char *code, const char *call, ...)
    G_GNUC_PRINTF(5, 6);

/* Runs `work` on `count` threads that set off together, and waits for them. */
void run_together(int count, void (*work)(int index, void *user), void *user);

/* Everyday steps, whose results live until the suite ends. */
json_t *line_issue(const char *product, int quantity); /* the answer of POST /lots */
json_t *line_issue_on(const char *product, int quantity, const char *date);
const char *line_serial(json_t *lot, size_t index);
void line_pass_route(json_t *lot); /* every module, through every step */
const char *line_open(const char *kind, const char *product, int capacity);
/* Packs `count` modules from `first` into a new box of that capacity, which closes. */
const char *line_box(json_t *lot, size_t first, int count);
