#include "server/api/input.h"
#include "server/plant/imports/import.h"
#include "server/plant/imports/profile.h"
#include "server/platform/tables/table.h"

static json_t *import_file(Call *call, GError **error)
{
    return import_run(call->service->store, call->db, call->actor.name, call->args, call->request->body_file,
                      error);
}

static json_t *put_profile(Call *call, GError **error)
{
    json_t *options = json_object_get(call->args, "definition");
    return input_check_parameters("POST", "/imports", options, error) && profile_check(options, error)
               ? db_call(call->db, "import_profile_put", call->args, error)
               : NULL;
}

static json_t *put_words(Call *call, GError **error)
{
    return profile_check_words(json_object_get(call->args, "words"), error)
               ? db_call(call->db, "import_words_put", call->args, error)
               : NULL;
}

const Route import_routes[] = {
    {"POST", "/imports", ROLE_OPERATOR, .handle = import_file, .lane = LANE_BULK, .upload = true,
     .body_limit = TABLE_MAX_FILE_BYTES},
    {"GET", "/imports", ROLE_VIEWER, .sql = "import_list"},
    {"GET", "/imports/{id}", ROLE_VIEWER, .sql = "import_get"},
    {"GET", "/imports/{id}/errors", ROLE_VIEWER, .sql = "import_errors"},
    {"GET", "/import-profiles", ROLE_VIEWER, .sql = "import_profile_list"},
    {"GET", "/import-profiles/{id}", ROLE_VIEWER, .sql = "import_profile_get"},
    {"PUT", "/import-profiles/{id}", ROLE_OPERATOR, .handle = put_profile},
    {"DELETE", "/import-profiles/{id}", ROLE_OPERATOR, .sql = "import_profile_delete"},
    {"GET", "/settings/import-words", ROLE_VIEWER, .sql = "import_words_get"},
    {"PUT", "/settings/import-words", ROLE_QUALITY, .handle = put_words},
    {0},
};
