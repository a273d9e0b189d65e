/* Sixteen clients that issue, scan and pack without pause, as a careful integration would: each write has an
 * idempotency key, and is sent again until it gets an answer other than 503. They note every answer. */
#pragma once

#include "tests/support/plant.h"

typedef struct Traffic Traffic;

/* `other` may be NULL; else the clients take turns between the two servers. */
Traffic *traffic_start(const Plant *server, const Plant *other);

/* Sends the clients to a server that has started again, or holds them back if it is NULL. */
void traffic_aim(Traffic *traffic, const Plant *server);

/* Waits for this many more acknowledged writes. It aborts if they do not come. */
void traffic_await(Traffic *traffic, int writes);

/* How often a write had to be sent again. */
int traffic_retries(Traffic *traffic);

/* Lets each client finish its pallet, checks that the database holds exactly what was acknowledged, once,
 * and frees. */
void traffic_finish(Traffic *traffic, const char *conninfo);
