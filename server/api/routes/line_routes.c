#include "server/api/route.h"

static json_t *scan(Call *call, GError **error)
{
    g_auto(Answer) answer = {0};
    if (!scan_queue_submit(call->api->scans, &call->writer, call->args, call->warnings, &answer, error))
        return NULL;
    return call_send_answer(call, &answer);
}

const Route line_routes[] = {
    {"POST", "/scans", ROLE_OPERATOR, .handle = scan, .status = 201, .mode = ROUTE_BARE},
    {0},
};
