#include "server/plant/printing/delivery.h"

enum { FIRST_RETRY_MS = 50, LONGEST_RETRY_MS = 2000, LONGEST_RETRY_IN_DOUBT_MS = 60000 };

/* Lets go of the printer, and gives a doubling, capped and jittered delay. */
static int back_off(Delivery *delivery, int longest_ms)
{
    link_hang_up(delivery->link);
    int delay = MIN(FIRST_RETRY_MS << delivery->setbacks, longest_ms);
    if (delay < longest_ms)
        delivery->setbacks++;
    return g_random_int_range(delay * 3 / 4, delay + 1);
}

static char *note_on(Fate fate, const PrinterStatus *last, unsigned faults)
{
    if (fate == FATE_UNKNOWN && last->reasons & REASON_OFFLINE)
        return g_strdup_printf("The link to the printer broke: %s.", last->detail);
    if (fate == FATE_UNKNOWN || fate == FATE_FAILED)
        return g_strdup_printf("The printer did not complete it: %s.", last->detail);
    /* Silence is how some printers tell of these faults. */
    if (faults &
        (REASON_PAPER_OUT | REASON_RIBBON_OUT | REASON_PAPER_JAM | REASON_HEAD_OPEN | REASONS_OUT_OF_TOUCH))
        return g_strdup(
            "The printer stopped near this label, and may have repeated one. Destroy any spoiled copy.");
    return NULL;
}

/* A printer that names its fault keeps its labels and goes on when that is mended, however long it takes. */
static Fate see_through(Delivery *delivery, const Document *document, char **note)
{
    const PrinterStatus *status = link_status(delivery->link);
    gint64 in_touch_at = g_get_monotonic_time();
    unsigned faults = 0;
    Fate fate = link_send(delivery->link, document);
    for (; fate == FATE_PENDING; fate = link_follow(delivery->link)) {
        faults |= status->reasons;
        if (!(status->reasons & REASONS_OUT_OF_TOUCH))
            in_touch_at = g_get_monotonic_time();
        const char *give_up = delivery->queue.report(delivery->queue.user, status);
        if (!give_up && (g_get_monotonic_time() - in_touch_at) / 1000 > delivery->patience_ms)
            give_up = "The printer was out of touch for too long.";
        if (give_up) {
            link_hang_up(delivery->link);
            *note = g_strdup(give_up);
            return FATE_UNKNOWN;
        }
    }
    *note = note_on(fate, status, faults);
    return fate;
}

int delivery_step(Delivery *delivery)
{
    const DeliveryQueue *queue = &delivery->queue;
    bool ready = link_ready(delivery->link);
    if (queue->report(queue->user, link_status(delivery->link)) || !ready)
        return back_off(delivery, LONGEST_RETRY_MS);

    /* After a batch in doubt, one label must get through first. A bad link then costs few labels, and slowly.
     */
    g_auto(Document) document = {0};
    if (!queue->take(queue->user, delivery->doubted ? 1 : delivery->batch_size, &document)) {
        link_hang_up(delivery->link);
        delivery->setbacks = 0;
        return DELIVERY_IDLE;
    }
    g_autofree char *note = NULL;
    Fate fate = see_through(delivery, &document, &note);
    queue->settle(queue->user, fate, note);
    if (fate == FATE_UNSENT || fate == FATE_UNKNOWN) {
        queue->report(queue->user, link_status(delivery->link));
        delivery->doubted |= fate == FATE_UNKNOWN;
        return back_off(delivery, fate == FATE_UNKNOWN ? LONGEST_RETRY_IN_DOUBT_MS : LONGEST_RETRY_MS);
    }
    delivery->setbacks = 0;
    delivery->doubted = false;
    return 0;
}
