#include "server/service/worker.h"
#include "server/watch/log.h"

static void expire_answers(void *store)
{
    g_autoptr(GError) error = NULL;
    json_auto_t *expired = store_call(store, LANE_WORKER, "answers_expire", NULL, &error);
    if (!expired)
        log_event(LOG_WARNING, "housekeeping_failed", "{ss}", "error", error->message);
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    return ticker_start("housekeeping", G_TIME_SPAN_MINUTE, expire_answers, service->store);
}

const Worker housekeeping_worker[] = {{.start = start, .stop = ticker_stop}};
