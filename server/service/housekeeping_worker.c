#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"
#include "server/service/continuity.h"

#include <malloc.h>

static void tidy(void *user)
{
    const Service *service = user;
    /* glibc would keep what a large issue or import has freed. */
    malloc_trim(0);

    g_autoptr(GError) error = NULL;
    g_auto(Lease) lease = store_lease(service->store, LANE_WORKER, &error);
    json_auto_t *expired = lease.db ? db_call(lease.db, "answers_expire", NULL, &error) : NULL;
    if (!expired || !continuity_note(service->data_dir, lease.db, &error))
        log_event(LOG_WARNING, "housekeeping_failed", "{ss}", "error", error->message);
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    return ticker_start("housekeeping", G_TIME_SPAN_MINUTE, tidy, (void *)service);
}

const Worker housekeeping_worker[] = {{.start = start, .stop = ticker_stop}};
