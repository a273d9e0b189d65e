#include "server/api/route.h"

const Route report_routes[] = {
    {"GET", "/reports/output", ROLE_VIEWER, .sql = "report_output", .lane = LANE_REPORT},
    {"GET", "/reports/yield", ROLE_VIEWER, .sql = "report_yield", .lane = LANE_REPORT},
    {"GET", "/reports/defects", ROLE_VIEWER, .sql = "report_defects", .lane = LANE_REPORT},
    {"GET", "/reports/scans", ROLE_VIEWER, .sql = "report_scans", .lane = LANE_REPORT},
    {0},
};
