#include "server/platform/store/store.h"

#include "server/platform/priority/priority.h"
#include "server/platform/store/migrate.h"

enum { IMPORT_PATIENCE_US = 1000000, IMPORT_PAUSE_US = 600000 };

static const struct {
    const char *name;
    int size;
    int wait_s;    /* for a free connection */
    int timeout_s; /* for a statement */
    bool by_key;
    bool heavy;
    bool gives_way; /* it does not keep its connection while an import holds the lock that it needs */
} LANES[LANE_COUNT] = {
    [LANE_LINE] =
        {.name = "line", .size = 8, .wait_s = 10, .timeout_s = 30, .by_key = true, .gives_way = true},
    [LANE_SCAN] = {.name = "scan", .size = 2, .wait_s = 10, .timeout_s = 10, .by_key = true},
    [LANE_LOCKED] =
        {.name = "locked", .size = 4, .wait_s = 30, .timeout_s = 30, .by_key = true, .gives_way = true},
    [LANE_BULK] = {.name = "bulk", .size = 4, .wait_s = 60, .timeout_s = 900, .heavy = true},
    [LANE_REPORT] = {.name = "report", .size = 3, .wait_s = 30, .timeout_s = 300, .heavy = true},
    [LANE_ACCESS] = {.name = "access", .size = 2, .wait_s = 10, .timeout_s = 10, .by_key = true},
    [LANE_WORKER] = {.name = "worker", .size = 4, .wait_s = 10, .timeout_s = 60, .heavy = true},
};

struct Store {
    char *conninfo;
    bool embedded;
    int replaced; /* atomic */
    GMutex mutex;
    struct {
        GCond freed;
        GQueue idle;
        int in_use, waiting;
    } lanes[LANE_COUNT];
};

bool lane_is_heavy(Lane lane)
{
    return LANES[lane].heavy;
}

Store *store_new(const char *conninfo, bool embedded)
{
    Store *store = g_new0(Store, 1);
    store->conninfo = g_strdup(conninfo);
    store->embedded = embedded;
    g_mutex_init(&store->mutex);
    for (Lane lane = 0; lane < LANE_COUNT; lane++)
        g_cond_init(&store->lanes[lane].freed);
    return store;
}

void store_free(Store *store)
{
    if (!store)
        return;
    for (Lane lane = 0; lane < LANE_COUNT; lane++) {
        g_queue_clear_full(&store->lanes[lane].idle, (GDestroyNotify)db_free);
        g_cond_clear(&store->lanes[lane].freed);
    }
    g_mutex_clear(&store->mutex);
    g_free(store->conninfo);
    g_free(store);
}

const char *store_conninfo(const Store *store)
{
    return store->conninfo;
}

static void object_to_waiting(int pid, void *store, GError **error)
{
    json_auto_t *args = json_pack("{si}", "pid", pid);
    json_auto_t *problem = store_call(store, LANE_ACCESS, "import_in_the_way", args, NULL);
    if (json_is_object(problem))
        problem_set_json(error, problem);
}

bool store_pause_for_import(const GError *error, gint64 since)
{
    if (!db_error_gave_way(error) || g_get_monotonic_time() - since >= IMPORT_PATIENCE_US)
        return false;
    g_usleep((gulong)g_random_int_range(IMPORT_PAUSE_US / 2, IMPORT_PAUSE_US));
    return true;
}

static bool join_release(Store *store, Db *db, GError **error)
{
    GError *refusal = NULL;
    if (migrate_join(db, &refusal))
        return true;
    if (g_str_equal(problem_code(refusal), "release_replaced"))
        g_atomic_int_set(&store->replaced, true);
    g_propagate_error(error, refusal);
    return false;
}

void store_set_priority(const Store *store, Lane lane, int pid)
{
    if (store->embedded && LANES[lane].heavy && pid > 0)
        priority_lower_process(pid);
}

Db *store_connect(Store *store, Lane lane, GError **error)
{
    g_autoptr(Db) db = db_connect(store->conninfo, LANES[lane].timeout_s, error);
    if (!db || !join_release(store, db, error))
        return NULL;
    store_set_priority(store, lane, db_process(db));
    json_auto_t *opened = db_callf(db, "session_open", error, "{si sb}", "timeout_ms",
                                   LANES[lane].timeout_s * 1000, "by_key", LANES[lane].by_key);
    if (LANES[lane].gives_way)
        db_watch(db, object_to_waiting, store);
    return opened ? g_steal_pointer(&db) : NULL;
}

/* Takes a place in the lane, and with it an idle connection if there is one. */
static bool take_place(Store *store, Lane lane, Db **idle)
{
    gint64 deadline = g_get_monotonic_time() + LANES[lane].wait_s * G_TIME_SPAN_SECOND;
    g_mutex_lock(&store->mutex);
    store->lanes[lane].waiting++;
    while (store->lanes[lane].in_use == LANES[lane].size &&
           g_cond_wait_until(&store->lanes[lane].freed, &store->mutex, deadline)) {
    }
    store->lanes[lane].waiting--;
    bool taken = store->lanes[lane].in_use < LANES[lane].size;
    if (taken) {
        store->lanes[lane].in_use++;
        *idle = g_queue_pop_head(&store->lanes[lane].idle);
    }
    g_mutex_unlock(&store->mutex);
    return taken;
}

static void leave_place(Store *store, Lane lane, Db *db)
{
    g_mutex_lock(&store->mutex);
    store->lanes[lane].in_use--;
    if (db)
        g_queue_push_head(&store->lanes[lane].idle, db);
    g_cond_signal(&store->lanes[lane].freed);
    g_mutex_unlock(&store->mutex);
}

static Lease take_lease(Store *store, Lane lane, GError **error)
{
    Lease lease = {.store = store, .lane = lane};
    if (!take_place(store, lane, &lease.db)) {
        problem_set(error, 503, "busy", "All %d database connections for %s work are in use. Try again.",
                    LANES[lane].size, LANES[lane].name);
        return lease;
    }
    if (lease.db && db_is_usable(lease.db)) {
        store_set_priority(store, lane, db_process(lease.db));
    } else {
        db_free(lease.db);
        lease.db = store_connect(store, lane, error);
    }
    if (!lease.db)
        leave_place(store, lane, NULL);
    return lease;
}

Lease store_lease(Store *store, Lane lane, GError **error)
{
    if (!g_atomic_int_get(&store->replaced))
        return take_lease(store, lane, error);
    migrate_set_replaced(error);
    return (Lease){.store = store, .lane = lane};
}

StoreStanding store_review(Store *store)
{
    g_autoptr(GError) error = NULL;
    g_auto(Lease) lease = take_lease(store, LANE_ACCESS, &error);
    if (lease.db && migrate_is_awaited(lease.db))
        return STORE_AWAITED;
    bool current = lease.db && db_is_usable(lease.db) && migrate_check_current(lease.db, &error);
    if (!current && !(error && g_str_equal(problem_code(error), "release_replaced")))
        return STORE_UNKNOWN;
    g_atomic_int_set(&store->replaced, !current);
    return current ? STORE_CURRENT : STORE_REPLACED;
}

void lease_renew(Lease *lease, GError **error)
{
    db_free(lease->db);
    lease->db = store_connect(lease->store, lease->lane, error);
    if (!lease->db)
        leave_place(lease->store, lease->lane, NULL);
}

void lease_end(Lease *lease)
{
    Db *db = g_steal_pointer(&lease->db);
    if (!db)
        return;
    if (db_in_transaction(db) && !(db_is_usable(db) && db_run(db, "rollback", NULL)))
        g_clear_pointer(&db, db_free);
    leave_place(lease->store, lease->lane, db);
}

json_t *store_call(Store *store, Lane lane, const char *function, json_t *args, GError **error)
{
    g_auto(Lease) lease = store_lease(store, lane, error);
    return lease.db ? db_call(lease.db, function, args, error) : NULL;
}

LaneUsage store_usage(Store *store, Lane lane)
{
    g_mutex_lock(&store->mutex);
    LaneUsage usage = {.name = LANES[lane].name,
                       .size = LANES[lane].size,
                       .in_use = store->lanes[lane].in_use,
                       .waiting = store->lanes[lane].waiting};
    g_mutex_unlock(&store->mutex);
    return usage;
}
