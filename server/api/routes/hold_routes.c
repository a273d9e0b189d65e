#include "server/api/route.h"

const Route hold_routes[] = {
    {"POST", "/holds", ROLE_QUALITY, .sql = "hold_place", .status = 201, .lane = LANE_BULK},
    {"GET", "/holds", ROLE_VIEWER, .sql = "hold_list"},
    {"GET", "/holds/{id}", ROLE_VIEWER, .sql = "hold_get", .lane = LANE_REPORT},
    {"POST", "/holds/{id}/release", ROLE_QUALITY, .sql = "hold_release", .lane = LANE_BULK},
    {0},
};
