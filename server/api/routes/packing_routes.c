#include "server/api/route.h"

const Route packing_routes[] = {
    {"POST", "/containers", ROLE_OPERATOR, .sql = "container_start", .status = 201},
    {"GET", "/containers", ROLE_VIEWER, .sql = "container_list"},
    {"GET", "/containers/{id}", ROLE_VIEWER, .sql = "container_get"},
    {"POST", "/containers/{id}/close", ROLE_OPERATOR, .sql = "container_close"},
    {"POST", "/containers/{id}/reopen", ROLE_OPERATOR, .sql = "container_reopen"},
    {"POST", "/containers/{id}/unpack", ROLE_OPERATOR, .sql = "container_unpack"},
    {"POST", "/containers/{id}/label-scan", ROLE_OPERATOR, .sql = "container_check_label"},
    {0},
};
