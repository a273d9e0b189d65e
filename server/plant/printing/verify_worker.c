/* Follows the history for scans of printed labels, and marks those labels as verified. */
#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

#define VERIFY_INTERVAL (500 * G_TIME_SPAN_MILLISECOND)

typedef struct {
    Store *store;
    Ticker *ticker;
} Verifier;

static void verify(void *user)
{
    Verifier *verifier = user;
    g_autoptr(GError) error = NULL;
    json_decref(store_call(verifier->store, LANE_WORKER, "print_verify", NULL, &error));
    if (error && problem_status(error) != 503)
        log_event(LOG_WARNING, "label_verification_failed", "{ss}", "error", error->message);
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    Verifier *verifier = g_new0(Verifier, 1);
    verifier->store = service->store;
    verifier->ticker = ticker_start("verify", VERIFY_INTERVAL, verify, verifier);
    return verifier;
}

static void stop(void *state)
{
    Verifier *verifier = state;
    ticker_stop(verifier->ticker);
    g_free(verifier);
}

const Worker verify_worker[] = {{.start = start, .stop = stop}};
