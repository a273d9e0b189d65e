#include "server/api/route.h"

static json_t *scan(Call *call, GError **error)
{
    g_auto(Answer) answer = {0};
    if (!scan_queue_submit(call->service->scans, &call->writer, call->args, call->warnings, &answer, error))
        return NULL;
    return call_send_answer(call, &answer);
}

const Route line_routes[] = {
    {"POST", "/scans", ROLE_OPERATOR, .handle = scan, .status = 201, .mode = ROUTE_BARE},
    {"POST", "/containers", ROLE_OPERATOR, .sql = "container_open", .status = 201},
    {"GET", "/containers", ROLE_VIEWER, .sql = "container_list"},
    {"GET", "/containers/{id}", ROLE_VIEWER, .sql = "container_get"},
    {"POST", "/containers/{id}/items", ROLE_OPERATOR, .sql = "container_pack"},
    {"POST", "/containers/{id}/close", ROLE_OPERATOR, .sql = "container_close"},
    {"POST", "/containers/{id}/reopen", ROLE_OPERATOR, .sql = "container_reopen"},
    {"POST", "/containers/{id}/unpack", ROLE_OPERATOR, .sql = "container_unpack"},
    {0},
};
