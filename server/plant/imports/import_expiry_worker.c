#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

static void expire(void *store)
{
    g_autoptr(GError) error = NULL;
    json_auto_t *expired = store_call(store, LANE_WORKER, "imports_expire", NULL, &error);
    if (!expired)
        log_event(LOG_WARNING, "import_expiry_failed", "{ss}", "error", error->message);
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    return ticker_start("import-expiry", 10 * G_TIME_SPAN_MINUTE, expire, service->store);
}

const Worker import_expiry_worker[] = {{.start = start, .stop = ticker_stop}};
