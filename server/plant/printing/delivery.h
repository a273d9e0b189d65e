/* Moves labels from a queue to a printer, so that each comes out once or is reported as unknown.
 *
 * Labels go in small batches, one at a time. A batch is recorded as in flight before its first byte leaves,
 * and its fate is recorded before the next is taken. So a crash or a cut link leaves at most one batch in
 * doubt, and only a batch of which the printer has nothing is ever offered again. */
#pragma once

#include "printers/transports/link.h"

/* The durable side. */
typedef struct {
    /* Fills `document` with at most `most` labels, which are in flight when it returns. False: there are
     * none. */
    bool (*take)(void *user, int most, Document *document);
    /* Records the fate of the labels in flight. `note` is for a person, and may be NULL. */
    void (*settle)(void *user, Fate fate, const char *note);
    /* Hears the status often. Gives NULL to go on, or why the labels in flight must be given up. */
    const char *(*report)(void *user, const PrinterStatus *status);
    void *user;
} DeliveryQueue;

typedef struct {
    Link *link;
    DeliveryQueue queue;
    int batch_size;
    int patience_ms; /* how long labels stay in flight while the printer is out of touch */
    int setbacks;    /* in a row; starts at 0 */
    bool doubted;    /* the last batch ended as unknown; starts false */
} Delivery;

enum { DELIVERY_IDLE = -1 };

/* Looks at the printer, and delivers one batch if it can. Gives the milliseconds to wait before the next
 * step, or DELIVERY_IDLE when the printer is ready and the queue is empty. */
int delivery_step(Delivery *delivery);
