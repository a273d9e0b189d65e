/* Background work. A file named NAME_worker.c defines `const Worker NAME_worker[]` with one row, and the
 * build registers it. Workers start before the first request and stop after the last. */
#pragma once

#include "server/platform/workers/service.h"

typedef struct {
    /* Gives the state for `stop`; NULL, with the error, keeps the server from starting. */
    void *(*start)(const Service *service, GError **error);
    void (*stop)(void *state);
} Worker;

/* Every worker, then NULL. */
extern const Worker *const worker_tables[];

/* A thread that calls `tick` at once and then every `interval`, for workers that need no more. It has a
 * low priority, which the threads and programs that it starts inherit. */
typedef struct Ticker Ticker;
Ticker *ticker_start(const char *name, GTimeSpan interval, void (*tick)(void *user), void *user);

/* The same for work that comes in pieces: while `step` gives true, it is called again at once, until the
 * stop. */
Ticker *ticker_start_steps(const char *name, GTimeSpan interval, bool (*step)(void *user), void *user);

/* Waits for a tick in progress, and frees the Ticker. It suits Worker.stop. */
void ticker_stop(void *ticker);
