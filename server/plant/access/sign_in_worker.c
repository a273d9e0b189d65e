#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

static void expire(void *store)
{
    g_autoptr(GError) error = NULL;
    json_auto_t *expired = store_call(store, LANE_WORKER, "sign_in_expire", NULL, &error);
    if (!expired)
        log_event(LOG_WARNING, "housekeeping_failed", "{ss}", "error", error->message);
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    return ticker_start("sign-in", 10 * G_TIME_SPAN_MINUTE, expire, service->store);
}

const Worker sign_in_worker[] = {{.start = start, .stop = ticker_stop}};
