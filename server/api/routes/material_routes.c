#include "server/api/route.h"
#include "server/platform/contract/component.h"

static json_t *load(Call *call, GError **error)
{
    json_t *component = json_pack("{ss ss}", "part", call_text(call, "part"), "lot", call_text(call, "code"));
    json_auto_t *args = json_copy(call->args);
    json_object_set_new(args, "component", component);
    json_auto_t *warnings = json_array();
    json_t *loaded =
        component_clean(component, warnings, error) ? db_call(call->db, "material_load", args, error) : NULL;
    json_array_extend(warnings, json_object_get(loaded, "warnings"));
    json_object_set(loaded, "warnings", warnings);
    return loaded;
}

const Route material_routes[] = {
    {"GET", "/stations/{name}/materials", ROLE_VIEWER, .sql = "material_list"},
    {"PUT", "/stations/{name}/materials/{part}", ROLE_OPERATOR, .handle = load},
    {"DELETE", "/stations/{name}/materials/{part}", ROLE_OPERATOR, .sql = "material_unload"},
    {0},
};
