/* Watches the printers in the database, and starts a sender for each that no server drives. */
#include "server/plant/printing/sender.h"
#include "server/platform/telemetry/log.h"
#include "server/platform/workers/worker.h"

#define SURVEY_INTERVAL (200 * G_TIME_SPAN_MILLISECOND)

typedef struct {
    const Service *service;
    Ticker *ticker;
    GHashTable *senders; /* by their printers' names */
    json_t *revisions;   /* {NAME: revision} at the last survey */
    bool failing;
} Spool;

static gboolean has_ended(void *name G_GNUC_UNUSED, void *sender, void *user G_GNUC_UNUSED)
{
    return sender_has_ended(sender);
}

static void stop_unless_listed(void *name, void *sender, void *listed)
{
    if (!json_object_get(listed, name))
        sender_stop(sender);
}

static void attend(Spool *spool, const char *name, json_t *printer)
{
    Sender *sender = g_hash_table_lookup(spool->senders, name);
    bool changed = !json_equal(json_object_get(printer, "revision"), json_object_get(spool->revisions, name));
    if (!sender && json_is_false(json_object_get(printer, "driven")))
        g_hash_table_insert(spool->senders, g_strdup(name), sender_start(spool->service, name));
    else if (sender && (changed || json_is_true(json_object_get(printer, "waiting"))))
        sender_wake(sender);
}

static void survey(void *user)
{
    Spool *spool = user;
    g_hash_table_foreach_remove(spool->senders, has_ended, NULL);
    g_autoptr(GError) error = NULL;
    json_auto_t *args = json_pack("{ss}", "server", g_get_host_name());
    json_auto_t *printers = store_call(spool->service->store, LANE_WORKER, "spool_survey", args, &error);
    if (!printers && !spool->failing)
        log_event(LOG_WARNING, "spool_failed", "{ss}", "error", error->message);
    spool->failing = !printers;
    if (!printers)
        return;

    json_t *revisions = json_object();
    size_t index;
    json_t *printer;
    json_array_foreach(printers, index, printer) {
        const char *name = json_string_value(json_object_get(printer, "name"));
        attend(spool, name, printer);
        json_object_set(revisions, name, json_object_get(printer, "revision"));
    }
    g_hash_table_foreach(spool->senders, stop_unless_listed, revisions);
    json_decref(spool->revisions);
    spool->revisions = revisions;
}

static void *start(const Service *service, GError **error G_GNUC_UNUSED)
{
    Spool *spool = g_new0(Spool, 1);
    spool->service = service;
    spool->senders = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)sender_free);
    spool->ticker = ticker_start("spool", SURVEY_INTERVAL, survey, spool);
    return spool;
}

static void stop(void *state)
{
    Spool *spool = state;
    ticker_stop(spool->ticker);
    /* All are told first, so that they wind up together. */
    g_hash_table_foreach(spool->senders, stop_unless_listed, NULL);
    g_hash_table_unref(spool->senders);
    json_decref(spool->revisions);
    g_free(spool);
}

const Worker spool_worker[] = {{.start = start, .stop = stop}};
