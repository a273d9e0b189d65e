#include "server/api/route.h"
#include "server/plant/access/secret.h"
#include "server/plant/feed/epcis.h"
#include "server/plant/feed/post.h"

static json_t *put_webhook(Call *call, GError **error)
{
    if (!webhook_check_url(call_text(call, "url"), error))
        return NULL;
    g_autofree char *secret = secret_new("whsec_");
    json_object_set_new(call->args, "spare_secret", json_string(secret));
    return db_call(call->db, "webhook_put", call->args, error);
}

static json_t *export_epcis(Call *call, GError **error)
{
    int file = http_scratch_file(call->service->data_dir, error);
    if (file < 0)
        return NULL;
    if (!epcis_write(call->db, call->args, file, error)) {
        close(file);
        return NULL;
    }
    g_autofree char *name =
        g_strconcat(call_text(call, call_text(call, "lot") ? "lot" : "shipment"), ".jsonld", NULL);
    return call_send_file(call, "application/ld+json", name, file);
}

const Route feed_routes[] = {
    {"GET", "/events", ROLE_VIEWER, .sql = "feed_read", .lane = LANE_REPORT},
    {"GET", "/webhooks", ROLE_ADMIN, .sql = "webhook_list"},
    {"PUT", "/webhooks/{name}", ROLE_ADMIN, .handle = put_webhook, .secret = true},
    {"DELETE", "/webhooks/{name}", ROLE_ADMIN, .sql = "webhook_delete"},
    {"POST", "/webhooks/{name}/retry", ROLE_ADMIN, .sql = "webhook_retry"},
    {"GET", "/exports/epcis", ROLE_VIEWER, .handle = export_epcis, .lane = LANE_REPORT},
    {"GET", "/settings/epcis", ROLE_VIEWER, .sql = "epcis_settings"},
    {"PUT", "/settings/epcis", ROLE_ADMIN, .sql = "epcis_settings_put"},
    {0},
};
