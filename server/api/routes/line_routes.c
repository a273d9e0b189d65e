/* What stations and benches send all day. It shares commits. */
#include "server/api/route.h"

static json_t *submit(Call *call, const char *kind, GError **error)
{
    g_auto(Answer) answer = {0};
    if (!scan_queue_submit(call->api->scans, &call->writer, kind, call->args, call->warnings, &answer, error))
        return NULL;
    return call_send_answer(call, &answer);
}

static json_t *scan(Call *call, GError **error)
{
    return submit(call, "scan", error);
}

static json_t *pack(Call *call, GError **error)
{
    return submit(call, "packing", error);
}

const Route line_routes[] = {
    {"POST", "/scans", ROLE_OPERATOR, .handle = scan, .status = 201, .mode = ROUTE_BARE},
    {"POST", "/containers/{id}/items", ROLE_OPERATOR, .handle = pack, .mode = ROUTE_BARE},
    {0},
};
