/* Keeps the tallies of the overview and the blocks of the search and the filters close to the present. Their
 * readers add whatever it has not reached, so it only saves them time. */
#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

#define INTERVAL (10 * G_TIME_SPAN_SECOND)

static json_t *call(Store *store, const char *function)
{
    g_autoptr(GError) error = NULL;
    json_t *answer = store_call(store, LANE_WORKER, function, NULL, &error);
    if (!answer)
        log_event(LOG_WARNING, "tally_failed", "{ss}", "error", error->message);
    return answer;
}

static bool advance(void *store)
{
    json_auto_t *wait = call(store, "tally_should_wait");
    if (!json_is_false(wait))
        return false;
    json_auto_t *events = call(store, "tally_advance");
    json_auto_t *serials = call(store, "serial_blocks_advance");
    json_auto_t *scans = call(store, "scan_blocks_advance");
    return json_is_true(json_object_get(events, "more")) || json_is_true(json_object_get(serials, "more")) ||
           json_is_true(json_object_get(scans, "more"));
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    return ticker_start_steps("tally", INTERVAL, advance, service->store);
}

const Worker tally_worker[] = {{.start = start, .stop = ticker_stop}};
