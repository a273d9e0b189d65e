#include "server/api/route.h"
#include "server/plant/check/check.h"

static void object_if_unwanted(int pid G_GNUC_UNUSED, void *call, GError **error)
{
    if (http_is_abandoned(((Call *)call)->request))
        problem_set(error, 503, "unavailable",
                    "The check was ended, because the service is stopping or the caller has left.");
}

static json_t *check(Call *call, GError **error)
{
    return check_run(store_conninfo(call->service->store), call->args, object_if_unwanted, call, error);
}

const Route check_routes[] = {
    /* Its place in the lane limits how many run at once. */
    {"GET", "/check", ROLE_QUALITY, .handle = check, .lane = LANE_REPORT},
    {"GET", "/seals", ROLE_VIEWER, .sql = "seal_list"},
    {"POST", "/seals", ROLE_QUALITY, .sql = "seal_extend", .lane = LANE_BULK},
    {0},
};
