#include "barcode/component.h"
#include "server/api/route.h"
#include "server/platform/contract/code.h"

static json_t *explain(Call *call, GError **error)
{
    LmComponentRole role =
        g_str_equal(call_text(call, "role"), "serial") ? LM_COMPONENT_SERIAL : LM_COMPONENT_LOT;
    GError *cause = NULL;
    json_t *label = lm_component_explain(call_text(call, "text"), -1, role, &cause);
    if (!label)
        code_problem(error, cause);
    return label;
}

const Route explain_routes[] = {
    {"POST", "/explain", ROLE_VIEWER, .handle = explain, .mode = ROUTE_READ},
    {0},
};
