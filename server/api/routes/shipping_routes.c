#include "server/api/route.h"

const Route shipping_routes[] = {
    {"POST", "/shipments", ROLE_OPERATOR, .sql = "shipment_create", .status = 201, .lane = LANE_BULK},
    {"GET", "/shipping-stock", ROLE_VIEWER, .sql = "shipping_stock"},
    {"GET", "/shipments", ROLE_VIEWER, .sql = "shipment_list"},
    {"GET", "/shipments/{id}", ROLE_VIEWER, .sql = "shipment_get"},
    {"POST", "/returns", ROLE_QUALITY, .sql = "return_record", .status = 201, .lane = LANE_BULK},
    {0},
};
