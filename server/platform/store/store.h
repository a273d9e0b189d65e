/* The pool of connections. It is split into lanes, so that one kind of work cannot use up another's
 * connections. Safe from any thread. */
#pragma once

#include "server/platform/store/db.h"

typedef enum {
    LANE_LINE,   /* short requests that find their rows by key */
    LANE_SCAN,   /* shared commits of scans */
    LANE_LOCKED, /* scans that wait for a module which other work has locked */
    LANE_BULK,   /* writes that may touch a million rows */
    LANE_REPORT, /* reads that may */
    LANE_WORKER, /* background work */
    LANE_ACCESS, /* finding out who is calling */
    LANE_COUNT,
} Lane;

/* Whether its work is to leave the processors to the line. */
bool lane_is_heavy(Lane lane);

typedef struct Store Store;

/* Connects only when asked for a connection. The schema must be up to date by then. `embedded` says that
 * the database's processes are ours, so that those of heavy lanes can be given a lower priority. */
Store *store_new(const char *conninfo, bool embedded);
void store_free(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

const char *store_conninfo(const Store *store);

typedef enum {
    STORE_UNKNOWN, /* the database did not answer */
    STORE_CURRENT,
    STORE_AWAITED,  /* a newer release waits for this server to stop */
    STORE_REPLACED, /* another release has upgraded the database */
} StoreStanding;

/* Asks the database. After STORE_REPLACED, every lease fails with 503 until a review finds otherwise. */
StoreStanding store_review(Store *store);

/* A connection on loan. When the lane is full it waits a while, then fails with 503. */
typedef struct {
    Store *store;
    Lane lane;
    Db *db; /* NULL on error */
} Lease;

Lease store_lease(Store *store, Lane lane, GError **error);

/* Replaces its connection with a new one. On error the lease has ended. */
void lease_renew(Lease *lease, GError **error);

/* Gives the connection back. A transaction that is still open is rolled back. */
void lease_end(Lease *lease);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Lease, lease_end)

/* db_call on a short lease: a transaction of its own. */
json_t *store_call(Store *store, Lane lane, const char *function, json_t *args, GError **error);

/* A connection outside the pool, set up as the lane's are, for holding a session lock. Free it. */
Db *store_connect(Store *store, Lane lane, GError **error);

/* Gives the database's process of any other connection the priority of a lane. */
void store_set_priority(const Store *store, Lane lane, int pid);

/* A short import is worth waiting for. If `error` says that one is in the way, and the first try was a moment
 * ago at `since`, this pauses and gives true. Call it without a lease. */
bool store_pause_for_import(const GError *error, gint64 since);

typedef struct {
    const char *name;
    int size, in_use, waiting;
} LaneUsage;

LaneUsage store_usage(Store *store, Lane lane);
