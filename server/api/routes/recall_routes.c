#include "server/api/route.h"

const Route recall_routes[] = {
    {"GET", "/recall", ROLE_VIEWER, .sql = "recall", .lane = LANE_REPORT},
    {0},
};
