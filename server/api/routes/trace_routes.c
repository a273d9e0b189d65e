#include "server/api/send_paper.h"
#include "server/plant/products/catalog.h"
#include "server/plant/reports/forms.h"
#include "server/platform/contract/code.h"

static json_t *decode(Call *call, GError **error)
{
    const char *as_of_text = call_text(call, "as_of");
    GDate today;
    GDate as_of;
    g_autoptr(LmCatalog) catalog =
        catalog_day(call->db, as_of_text, &today, &as_of, error) ? catalog_load(call->db, error) : NULL;
    if (!catalog)
        return NULL;
    const char *named = call_text(call, "scheme");
    const LmScheme *scheme = named ? lm_catalog_find(catalog, named) : NULL;
    if (named && !scheme) {
        problem_set(error, 404, "unknown_scheme", "There is no scheme \"%s\".", named);
        return NULL;
    }
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&today, as_of_text ? &as_of : NULL);
    const char *code = call_text(call, "code");
    GError *cause = NULL;
    if (scheme ? lm_decode(scheme, code, decoded, &cause) : lm_catalog_decode(catalog, code, decoded, &cause))
        return catalog_explain(decoded);
    code_problem(error, cause);
    return NULL;
}

/* Read as of the day it was made, a serial shows its true year. */
static json_t *explain_on_record(Db *db, json_t *marking, const char *serial, GError **error)
{
    g_autoptr(LmScheme) scheme = catalog_stored_scheme(db, marking, error);
    if (!scheme)
        return NULL;
    GDate made;
    lm_date_parse(json_string_value(json_object_get(marking, "as_of")), &made);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&made, &made);
    if (lm_decode(scheme, serial, decoded, error))
        return catalog_explain(decoded);
    return NULL;
}

static json_t *trace(Call *call, GError **error)
{
    json_auto_t *found = db_call(call->db, "trace", call->args, error);
    if (!found) {
        if (problem_status(*error) == 404)
            problem_add(error, "decoded", decode(call, NULL));
        return NULL;
    }
    json_t *markings = json_object_get(found, "markings");
    if (markings)
        json_object_set_new(found, "decoded", json_array());
    for (size_t i = 0; i < json_array_size(markings); i++) {
        const char *serial = json_string_value(json_array_get(json_object_get(found, "serials"), i));
        json_t *explained = explain_on_record(call->db, json_array_get(markings, i), serial, error);
        if (json_array_append_new(json_object_get(found, "decoded"), explained) != 0)
            return NULL;
    }
    json_object_del(found, "markings");
    return json_incref(found);
}

static json_t *module_report(Call *call, GError **error)
{
    return call_send_paper(call, "module_report", &module_report_form, error);
}

const Route trace_routes[] = {
    {"GET", "/trace/{code}", ROLE_VIEWER, .handle = trace},
    {"GET", "/decode/{code}", ROLE_VIEWER, .handle = decode},
    {"GET", "/modules", ROLE_VIEWER, .sql = "module_list", .lane = LANE_REPORT},
    {"GET", "/modules/{id}/report", ROLE_VIEWER, .handle = module_report, .mode = ROUTE_BARE},
    {"GET", "/search", ROLE_VIEWER, .sql = "search", .lane = LANE_REPORT},
    {0},
};
