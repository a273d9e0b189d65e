/* Extends the chain of digests over the history once an hour. */
#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

typedef struct {
    Store *store;
    Ticker *ticker;
    json_t *logged; /* the digest */
    bool more;      /* the last seal stopped before the end */
} Sealer;

/* Gives whether there is more to seal. The log is one place outside the database that keeps the digest. */
static bool seal_once(Sealer *self)
{
    g_autoptr(GError) error = NULL;
    json_auto_t *seal = store_call(self->store, LANE_BULK, "seal_extend", NULL, &error);
    json_t *digest = json_object_get(seal, "digest");
    if (!seal) {
        log_event(LOG_WARNING, "seal_failed", "{ss}", "error", error->message);
    } else if (!json_equal(digest, self->logged)) {
        log_event(LOG_INFO, "sealed", "{sO sO}", "digest", digest, "last_event",
                  json_object_get(seal, "last_event"));
        json_decref(self->logged);
        self->logged = json_incref(digest);
    }
    return json_is_true(json_object_get(seal, "more"));
}

static bool seal_if_due(void *sealer)
{
    Sealer *self = sealer;
    json_auto_t *due =
        self->more ? json_true() : store_call(self->store, LANE_WORKER, "seal_is_due", NULL, NULL);
    self->more = json_is_true(due) && seal_once(self);
    return self->more;
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    Sealer *self = g_new0(Sealer, 1);
    self->store = service->store;
    self->ticker = ticker_start_steps("seal", G_TIME_SPAN_MINUTE, seal_if_due, self);
    return self;
}

static void stop(void *sealer)
{
    g_autofree Sealer *self = sealer;
    ticker_stop(self->ticker);
    json_decref(self->logged);
}

const Worker seal_worker[] = {{.start = start, .stop = stop}};
