#include "server/api/route.h"
#include "server/plant/lots/counter.h"
#include "server/plant/lots/issue.h"
#include "server/plant/lots/registration.h"
#include "server/plant/products/product.h"

static bool set_values(Call *call, json_t *lot, GError **error)
{
    json_t *values = json_object_get(call->args, "values");
    if (json_object_size(values) == 0)
        return true;
    json_auto_t *set = db_callf(call->db, "lot_values_put", error, "{sO sO}", "id",
                                json_object_get(lot, "id"), "values", values);
    return set && json_object_set(lot, "values", values) == 0;
}

/* Queues the labels of the answer's serials if the station asks for that, and names the job in the answer. */
static bool print_issued(Call *call, json_t *answer, GError **error)
{
    if (!call_text(call, "station"))
        return true;
    json_t *serials = json_object_get(answer, "serials");
    json_t *job =
        db_callf(call->db, "print_on_issue", error, "{sO sI ss}", "first", json_array_get(serials, 0),
                 "count", (json_int_t)json_array_size(serials), "station", call_text(call, "station"));
    return json_object_set_new(answer, "print_job", job) == 0;
}

static json_t *issue(Call *call, GError **error)
{
    json_auto_t *lot = issue_lot(call->db, call->args, error);
    return lot && set_values(call, lot, error) && print_issued(call, lot, error) ? json_incref(lot) : NULL;
}

static json_t *issue_into_lot(Call *call, GError **error)
{
    json_auto_t *lot = issue_more(call->db, call->args, error);
    return lot && print_issued(call, lot, error) ? json_incref(lot) : NULL;
}

static json_t *move_counter(Call *call, GError **error)
{
    return counter_continue(call->db, call->args, error);
}

static json_t *register_modules(Call *call, GError **error)
{
    g_autoptr(Registration) registration =
        registration_new(call->db, call_text(call, "product"), call_text(call, "as_of"), error);
    if (!registration)
        return NULL;
    registration_name_lot(registration, call_text(call, "id"));
    json_auto_t *firsts = json_array();
    size_t index;
    json_t *module;
    json_array_foreach(json_object_get(call->args, "serials"), index, module) {
        const char *serials[PRODUCT_MAX_SERIALS] = {json_string_value(module)};
        for (size_t i = 0; i < json_array_size(module); i++)
            serials[i] = json_string_value(json_array_get(module, i));
        if (!registration_add(registration, serials, MAX(json_array_size(module), 1), error))
            return NULL;
        json_array_append_new(firsts, json_string(serials[0]));
    }
    json_t *lot =
        registration_store(registration, call_text(call, "lot"), call_text(call, "reference"), error);
    json_object_set(lot, "serials", firsts);
    return lot;
}

const Route lot_routes[] = {
    {"POST", "/lots", ROLE_OPERATOR, .handle = issue, .status = 201, .lane = LANE_BULK},
    {"GET", "/lots", ROLE_VIEWER, .sql = "lot_list"},
    {"POST", "/lots/{id}/modules", ROLE_OPERATOR, .handle = issue_into_lot, .status = 201},
    {"POST", "/lots/{id}/version", ROLE_QUALITY, .sql = "lot_version_move", .lane = LANE_BULK},
    {"PUT", "/lots/{id}/values", ROLE_QUALITY, .sql = "lot_values_put"},
    {"POST", "/registrations", ROLE_OPERATOR, .handle = register_modules, .status = 201, .lane = LANE_BULK,
     .body_limit = 8 * MEBIBYTE},
    {"POST", "/counters", ROLE_ADMIN, .handle = move_counter},
    {"GET", "/settings/site", ROLE_VIEWER, .sql = "site_get"},
    {"PUT", "/settings/site", ROLE_ADMIN, .sql = "site_put"},
    {"DELETE", "/settings/site", ROLE_ADMIN, .sql = "site_delete"},
    {0},
};
