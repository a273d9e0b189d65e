#include "server/api/route.h"

const Route component_routes[] = {
    {"POST", "/components", ROLE_OPERATOR, .sql = "components_record", .status = 201, .lane = LANE_BULK},
    {"POST", "/components/remove", ROLE_QUALITY, .sql = "components_remove", .lane = LANE_BULK},
    {"GET", "/components", ROLE_VIEWER, .sql = "component_list", .lane = LANE_REPORT},
    {0},
};
