#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

#include <malloc.h>

static void tidy(void *store)
{
    /* glibc would keep what a large issue or import has freed. */
    malloc_trim(0);

    g_autoptr(GError) error = NULL;
    json_auto_t *expired = store_call(store, LANE_WORKER, "answers_expire", NULL, &error);
    if (!expired)
        log_event(LOG_WARNING, "housekeeping_failed", "{ss}", "error", error->message);
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    return ticker_start("housekeeping", G_TIME_SPAN_MINUTE, tidy, service->store);
}

const Worker housekeeping_worker[] = {{.start = start, .stop = ticker_stop}};
