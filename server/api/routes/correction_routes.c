#include "server/api/route.h"
#include "server/plant/lots/relabel.h"

static json_t *relabel(Call *call, GError **error)
{
    return relabel_module(call->db, call->args, error);
}

const Route correction_routes[] = {
    {"POST", "/corrections", ROLE_OPERATOR, .sql = "correction_record", .status = 201, .lane = LANE_BULK},
    {"POST", "/voids", ROLE_QUALITY, .sql = "modules_void", .status = 201, .lane = LANE_BULK},
    {"POST", "/relabels", ROLE_QUALITY, .handle = relabel, .status = 201, .lane = LANE_BULK},
    {0},
};
