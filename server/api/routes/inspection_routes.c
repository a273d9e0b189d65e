#include "server/api/route.h"

const Route inspection_routes[] = {
    {"POST", "/failures", ROLE_OPERATOR, .sql = "module_fail", .status = 201},
    {"POST", "/repairs", ROLE_OPERATOR, .sql = "module_repair", .status = 201},
    {"POST", "/scraps", ROLE_QUALITY, .sql = "module_scrap", .status = 201},
    {"POST", "/grades", ROLE_QUALITY, .sql = "module_grade", .status = 201},
    {0},
};
