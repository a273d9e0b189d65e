#include "server/api/route.h"
#include "server/plant/check/check.h"

static void watch_check(int pid, void *user, GError **error)
{
    const Call *call = user;
    store_set_priority(call->service->store, call->route->lane, pid);
    if (http_is_abandoned(call->request))
        problem_set(error, 503, "unavailable",
                    "The check was ended, because the service is stopping or the caller has left.");
}

/* A check has no time limit, so several at once would keep the whole lane from recalls and labels. */
static json_t *check(Call *call, GError **error)
{
    static GMutex running;
    if (!g_mutex_trylock(&running)) {
        problem_set(error, 503, "busy", "Another check is running. Try again when it has ended.");
        return NULL;
    }
    json_t *answer = check_run(store_conninfo(call->service->store), call->args, watch_check, call, error);
    g_mutex_unlock(&running);
    return answer;
}

const Route check_routes[] = {
    {"GET", "/check", ROLE_QUALITY, .handle = check, .lane = LANE_REPORT},
    {"GET", "/seals", ROLE_VIEWER, .sql = "seal_list"},
    {"POST", "/seals", ROLE_QUALITY, .sql = "seal_extend", .lane = LANE_BULK},
    {0},
};
