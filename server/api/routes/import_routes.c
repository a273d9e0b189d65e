#include "server/api/route.h"
#include "server/plant/imports/import.h"
#include "server/platform/tables/table.h"

static json_t *import_file(Call *call, GError **error)
{
    return import_run(call->service->store, call->db, call->actor.name, call->args, call->request->body_file,
                      error);
}

const Route import_routes[] = {
    {"POST", "/imports", ROLE_OPERATOR, .handle = import_file, .lane = LANE_BULK, .upload = true,
     .body_limit = TABLE_MAX_FILE_BYTES},
    {"GET", "/imports", ROLE_VIEWER, .sql = "import_list"},
    {"GET", "/imports/{id}", ROLE_VIEWER, .sql = "import_get"},
    {"GET", "/imports/{id}/errors", ROLE_VIEWER, .sql = "import_errors"},
    {0},
};
