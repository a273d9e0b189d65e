#include "server/api/route.h"

const Route quality_routes[] = {
    {"POST", "/failures", ROLE_OPERATOR, .sql = "module_fail", .status = 201},
    {"POST", "/repairs", ROLE_OPERATOR, .sql = "module_repair", .status = 201},
    {"POST", "/scraps", ROLE_QUALITY, .sql = "module_scrap", .status = 201},
    {"POST", "/components", ROLE_OPERATOR, .sql = "components_record", .status = 201, .lane = LANE_BULK},
    {"POST", "/components/remove", ROLE_QUALITY, .sql = "components_remove", .lane = LANE_BULK},
    {"GET", "/components", ROLE_VIEWER, .sql = "component_list", .lane = LANE_REPORT},
    {"POST", "/holds", ROLE_QUALITY, .sql = "hold_place", .status = 201, .lane = LANE_BULK},
    {"GET", "/holds", ROLE_VIEWER, .sql = "hold_list"},
    {"GET", "/holds/{id}", ROLE_VIEWER, .sql = "hold_get", .lane = LANE_REPORT},
    {"POST", "/holds/{id}/release", ROLE_QUALITY, .sql = "hold_release", .lane = LANE_BULK},
    {"GET", "/recall", ROLE_VIEWER, .sql = "recall", .lane = LANE_REPORT},
    {"POST", "/shipments", ROLE_OPERATOR, .sql = "shipment_create", .status = 201, .lane = LANE_BULK},
    {"GET", "/shipments", ROLE_VIEWER, .sql = "shipment_list"},
    {"GET", "/shipments/{id}", ROLE_VIEWER, .sql = "shipment_get"},
    {"POST", "/returns", ROLE_QUALITY, .sql = "return_record", .status = 201, .lane = LANE_BULK},
    {0},
};
