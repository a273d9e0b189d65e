/* The one sender of a printer: a thread with a database connection of its own, which holds the printer's
 * lock.
 *
 * It ends when another server has the lock, when the printer is changed or removed, and at its first failure
 * to reach the database. It never reconnects: a new sender takes over, and calls what was in flight unknown.
 * Call these from one thread at a time. */
#pragma once

#include "printers/transports/link.h"
#include "server/platform/workers/service.h"

typedef struct Sender Sender;

Sender *sender_start(const Service *service, const char *printer);

/* Tells it that there is work, or that its printer has changed. */
void sender_wake(Sender *sender);

/* Asks it to end. Labels in flight get a few seconds to be confirmed. */
void sender_stop(Sender *sender);

bool sender_has_ended(Sender *sender);

/* Stops it, and waits. */
void sender_free(Sender *sender);

/* The link that the body of PUT /printers/{name} describes, with what `learnt`, its row in the database,
 * adds. `learnt` and `stop` may be NULL. Fails with 422. */
Link *sender_link(const Service *service, json_t *printer, json_t *learnt, GCancellable *stop,
                  GError **error);
