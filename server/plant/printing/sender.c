#include "server/plant/printing/sender.h"

#include "server/plant/printing/claim.h"
#include "server/plant/printing/delivery.h"
#include "server/platform/telemetry/log.h"

enum {
    USUAL_BATCH_SIZE = 5,
    PATIENCE_MS = 30 * 60 * 1000,
    IDLE_CHECK_MS = 10000,
    REPORT_MS = 500,  /* also how soon it notices that it has lost the database, and with it the lock */
    GRACE_MS = 3000,  /* for labels in flight, once there is a cause to give them up */
    RESTART_MS = 1000 /* after a failure */
};

struct Sender {
    const Service *service;
    char *name;
    GThread *thread;
    GCancellable *stop;

    GMutex mutex;
    GCond changed;
    bool woken, stopping, ended;
    gint64 stop_by; /* when its waits are cut short */

    /* The thread's own. */
    Db *db;
    json_t *identity; /* {name, epoch, revision} */
    Press *press;
    Link *link;
    GError *failure;
    bool in_flight;
    bool superseded; /* the printer has been changed */
    bool cancelled;  /* the job in flight has been */
    gint64 cause_at; /* since when there has been a cause to give up; 0 without one */
    gint64 reported_at;
    unsigned reported_reasons;
};

Link *sender_link(const Service *service, json_t *printer, json_t *learnt, GCancellable *stop, GError **error)
{
    g_autofree char *home = g_build_filename(service->data_dir, "printed", NULL);
    LinkSettings settings = {
        .name = json_string_value(json_object_get(learnt, "name")),
        .uri = json_string_value(json_object_get(printer, "uri")),
        .language = json_string_value(json_object_get(printer, "language")),
        .user = json_string_value(json_object_get(printer, "user")),
        .password = json_string_value(json_object_get(learnt ? learnt : printer, "password")),
        .home = home,
        .never_ask = json_is_false(json_object_get(printer, "ask_status")),
        .peels = g_strcmp0(json_string_value(json_object_get(printer, "finish")), "peel") == 0,
        .has_answered = json_is_true(json_object_get(learnt, "answers")) ||
                        json_is_true(json_object_get(printer, "expect_status")),
        .interrupted = json_is_true(json_object_get(learnt, "interrupted")),
        .label_size = (size_t)json_integer_value(json_object_get(learnt, "label_size")),
        .timing = LINK_USUAL_TIMING,
        .stop = stop,
    };
    if (settings.never_ask && json_is_true(json_object_get(printer, "expect_status"))) {
        problem_set(error, 422, "invalid_printer",
                    "A printer that is not asked for its status cannot be expected to give it.");
        return NULL;
    }
    GError *cause = NULL;
    Link *link = link_new(&settings, &cause);
    if (!link)
        problem_adopt(error, 422, "invalid_printer", cause);
    return link;
}

/* NULL once any call has failed. */
static json_t *call(Sender *sender, const char *function, json_t *more)
{
    if (!sender->failure)
        return claim_call(sender->db, sender->identity, function, more, &sender->failure);
    json_decref(more);
    return NULL;
}

static bool is_stopping(Sender *sender)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&sender->mutex);
    return sender->stopping;
}

static bool must_end(Sender *sender)
{
    return sender->failure || sender->superseded || is_stopping(sender);
}

static json_t *status_json(const PrinterStatus *status)
{
    json_t *reasons = json_array();
    g_auto(GStrv) names = status_names(status);
    for (char **name = names; *name; name++)
        json_array_append_new(reasons, json_string(*name));
    g_autofree char *words = status_words(status);
    return json_pack("{sb so ss}", "ready", !status->reasons, "reasons", reasons, "message", words);
}

static void publish(Sender *sender, const PrinterStatus *status)
{
    json_t *json = status_json(status);
    if (status->reasons != sender->reported_reasons)
        log_event(status->reasons ? LOG_WARNING : LOG_INFO, "printer_status", "{ss sO}", "printer",
                  sender->name, "status", json_object_get(json, "message"));
    sender->reported_reasons = status->reasons;
    sender->reported_at = g_get_monotonic_time();
    bool answers = sender->link && link_has_answered(sender->link);
    json_auto_t *news =
        call(sender, "spool_report", json_pack("{so sb}", "status", json, "answers", answers));
    sender->superseded = json_is_true(json_object_get(news, "changed"));
    sender->cancelled = json_is_true(json_object_get(news, "cancelled"));
}

static const char *cause_to_give_up(Sender *sender)
{
    if (is_stopping(sender))
        return "The server stopped while the printer held this label.";
    if (sender->superseded)
        return "The printer's settings were changed while it held this label.";
    return sender->cancelled ? "The job was cancelled while the printer held this label." : NULL;
}

static const char *report(void *user, const PrinterStatus *status)
{
    Sender *sender = user;
    gint64 now = g_get_monotonic_time();
    if (!sender->in_flight || status->reasons != sender->reported_reasons ||
        (now - sender->reported_at) / 1000 >= REPORT_MS)
        publish(sender, status);
    if (sender->failure)
        return "The database is out of reach.";
    const char *cause = cause_to_give_up(sender);
    if (!cause || !sender->cause_at)
        sender->cause_at = cause ? now : 0;
    return !sender->in_flight || (now - sender->cause_at) / 1000 >= GRACE_MS ? cause : NULL;
}

static bool take(void *user, int most, Document *document)
{
    Sender *sender = user;
    Claim claim = CLAIM_AGAIN;
    if (link_makes_files(sender->link))
        most = 1;
    while (claim == CLAIM_AGAIN && !must_end(sender))
        claim = claim_next(sender->db, sender->identity, sender->press, most, document, &sender->failure);
    sender->in_flight = claim == CLAIM_MADE;
    return sender->in_flight;
}

static void settle(void *user, Fate fate, const char *note)
{
    static const char *const NAMES[] = {[FATE_UNSENT] = "unsent",
                                        [FATE_SENT] = "sent",
                                        [FATE_CONFIRMED] = "confirmed",
                                        [FATE_FAILED] = "failed",
                                        [FATE_UNKNOWN] = "unknown"};
    Sender *sender = user;
    if (fate == FATE_FAILED || fate == FATE_UNKNOWN)
        log_event(LOG_WARNING, "labels_not_confirmed", "{ss ss ss}", "printer", sender->name, "state",
                  NAMES[fate], "note", note);
    json_decref(call(sender, "spool_settle", json_pack("{ss ss*}", "fate", NAMES[fate], "note", note)));
    sender->in_flight = false;
}

static void rest(Sender *sender, int ms, bool until_woken)
{
    gint64 deadline = g_get_monotonic_time() + ms * G_TIME_SPAN_MILLISECOND;
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&sender->mutex);
    while (!sender->stopping && !(until_woken && sender->woken) &&
           g_cond_wait_until(&sender->changed, &sender->mutex, deadline)) {
    }
    sender->woken = false;
}

/* A printer that was good when it was saved can be bad here, as when its device has become something else. */
static void drive(Sender *sender, json_t *printer)
{
    json_t *definition = json_object_get(printer, "definition");
    g_autoptr(GError) unusable = NULL;
    sender->press = press_new(sender->name, definition, &unusable);
    sender->link =
        sender->press ? sender_link(sender->service, definition, printer, sender->stop, &unusable) : NULL;
    if (unusable) {
        PrinterStatus status;
        status_set(&status, REASON_OFFLINE, "%s", unusable->message);
        publish(sender, &status);
        rest(sender, IDLE_CHECK_MS, false);
        return;
    }
    json_t *batch_size = json_object_get(definition, "batch_size");
    Delivery delivery = {
        .link = sender->link,
        .queue = {.take = take, .settle = settle, .report = report, .user = sender},
        .batch_size = batch_size ? (int)json_integer_value(batch_size) : USUAL_BATCH_SIZE,
        .patience_ms = PATIENCE_MS,
    };
    for (int wait = 0; !must_end(sender);) {
        rest(sender, wait == DELIVERY_IDLE ? IDLE_CHECK_MS : wait, wait == DELIVERY_IDLE);
        wait = is_stopping(sender) ? 0 : delivery_step(&delivery);
    }
}

static void *run(void *user)
{
    Sender *sender = user;
    sender->db = store_connect(sender->service->store, LANE_WORKER, &sender->failure);
    json_auto_t *printer =
        sender->db ? db_callf(sender->db, "spool_take_over", &sender->failure, "{ss}", "name", sender->name)
                   : NULL;
    if (json_is_object(printer)) {
        sender->identity =
            json_pack("{ss sO sO}", "name", sender->name, "epoch", json_object_get(printer, "epoch"),
                      "revision", json_object_get(printer, "revision"));
        drive(sender, printer);
    }
    /* The printer is let go before its lock is. */
    link_free(sender->link);
    db_free(sender->db);
    press_free(sender->press);
    json_decref(sender->identity);
    if (sender->failure) {
        log_event(LOG_WARNING, "sender_ended", "{ss ss}", "printer", sender->name, "error",
                  sender->failure->message);
        g_error_free(sender->failure);
        rest(sender, RESTART_MS, false);
    }
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&sender->mutex);
    sender->ended = true;
    g_cond_broadcast(&sender->changed);
    return NULL;
}

Sender *sender_start(const Service *service, const char *printer)
{
    Sender *sender = g_new0(Sender, 1);
    sender->service = service;
    sender->name = g_strdup(printer);
    sender->stop = g_cancellable_new();
    g_mutex_init(&sender->mutex);
    g_cond_init(&sender->changed);
    sender->thread = g_thread_new("sender", run, sender);
    return sender;
}

void sender_wake(Sender *sender)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&sender->mutex);
    sender->woken = true;
    g_cond_broadcast(&sender->changed);
}

void sender_stop(Sender *sender)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&sender->mutex);
    if (!sender->stopping)
        sender->stop_by = g_get_monotonic_time() + GRACE_MS * G_TIME_SPAN_MILLISECOND;
    sender->stopping = true;
    g_cond_broadcast(&sender->changed);
}

bool sender_has_ended(Sender *sender)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&sender->mutex);
    return sender->ended;
}

void sender_free(Sender *sender)
{
    sender_stop(sender);
    g_mutex_lock(&sender->mutex);
    while (!sender->ended && g_cond_wait_until(&sender->changed, &sender->mutex, sender->stop_by)) {
    }
    g_mutex_unlock(&sender->mutex);
    g_cancellable_cancel(sender->stop);
    g_thread_join(sender->thread);
    g_object_unref(sender->stop);
    g_cond_clear(&sender->changed);
    g_mutex_clear(&sender->mutex);
    g_free(sender->name);
    g_free(sender);
}
