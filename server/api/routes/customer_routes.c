#include "printers/layout/image.h"
#include "server/api/route.h"
#include "server/plant/labels/records.h"

static json_t *put_customer(Call *call, GError **error)
{
    return label_templates_exist(call->db, call->args, error)
               ? db_call(call->db, "customer_put", call->args, error)
               : NULL;
}

static json_t *put_letterhead(Call *call, GError **error)
{
    GError *cause = NULL;
    g_autoptr(GBytes) logo = call_text(call, "logo") ? image_file(call_text(call, "logo"), &cause) : NULL;
    if (logo || !cause)
        return db_call(call->db, "letterhead_put", call->args, error);
    g_prefix_error(&cause, "logo: ");
    problem_adopt(error, 422, "invalid_request", cause);
    return NULL;
}

const Route customer_routes[] = {
    {"GET", "/customers", ROLE_VIEWER, .sql = "customer_list"},
    {"GET", "/customers/{name}", ROLE_VIEWER, .sql = "customer_get"},
    {"PUT", "/customers/{name}", ROLE_ADMIN, .handle = put_customer},
    {"DELETE", "/customers/{name}", ROLE_ADMIN, .sql = "customer_delete"},
    {"GET", "/settings/letterhead", ROLE_VIEWER, .sql = "letterhead_get"},
    {"PUT", "/settings/letterhead", ROLE_ADMIN, .handle = put_letterhead},
    {"DELETE", "/settings/letterhead", ROLE_ADMIN, .sql = "letterhead_delete"},
    {0},
};
