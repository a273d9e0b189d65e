#include "server/api/route.h"
#include "server/plant/check/check.h"

enum { MAX_CHECKS = 8 }; /* that run or wait */

static void watch_check(int pid, void *user, GError **error)
{
    const Call *call = user;
    store_set_priority(call->service->store, call->route->lane, pid);
    if (http_is_abandoned(call->request))
        problem_set(error, 503, "unavailable",
                    "The check was ended, because the service is stopping or the caller has left.");
}

/* A check has no time limit, so it takes no place in its lane, and checks take turns. */
static json_t *check(Call *call, GError **error)
{
    static GMutex running;
    static int callers;
    json_t *answer = NULL;
    if (g_atomic_int_add(&callers, 1) < MAX_CHECKS) {
        g_autoptr(GMutexLocker) turn G_GNUC_UNUSED = g_mutex_locker_new(&running);
        answer = check_run(store_conninfo(call->service->store), call->args, watch_check, call, error);
    } else {
        problem_set(error, 503, "busy", "Another check is running. Try again when it has ended.");
    }
    g_atomic_int_add(&callers, -1);
    return answer;
}

const Route check_routes[] = {
    {"GET", "/check", ROLE_QUALITY, .handle = check, .lane = LANE_REPORT, .mode = ROUTE_BARE},
    {"GET", "/seals", ROLE_VIEWER, .sql = "seal_list"},
    {"POST", "/seals", ROLE_QUALITY, .sql = "seal_extend", .lane = LANE_BULK},
    {0},
};
