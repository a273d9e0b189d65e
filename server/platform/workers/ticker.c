#include "server/platform/priority/priority.h"
#include "server/platform/workers/worker.h"

struct Ticker {
    GThread *thread;
    GAsyncQueue *stop;
    GTimeSpan interval;
    void (*tick)(void *user); /* or else `step` */
    bool (*step)(void *user);
    void *user;
};

/* Gives how long to wait. */
static GTimeSpan work(const Ticker *ticker)
{
    if (ticker->step)
        return ticker->step(ticker->user) ? 0 : ticker->interval;
    ticker->tick(ticker->user);
    return ticker->interval;
}

static void *run(void *self)
{
    Ticker *ticker = self;
    priority_lower_thread();
    while (!g_async_queue_timeout_pop(ticker->stop, (guint64)work(ticker))) {
    }
    return NULL;
}

static Ticker *start(const char *name, Ticker wanted)
{
    Ticker *ticker = g_memdup2(&wanted, sizeof wanted);
    ticker->stop = g_async_queue_new();
    ticker->thread = g_thread_new(name, run, ticker);
    return ticker;
}

Ticker *ticker_start(const char *name, GTimeSpan interval, void (*tick)(void *user), void *user)
{
    return start(name, (Ticker){.interval = interval, .tick = tick, .user = user});
}

Ticker *ticker_start_steps(const char *name, GTimeSpan interval, bool (*step)(void *user), void *user)
{
    return start(name, (Ticker){.interval = interval, .step = step, .user = user});
}

void ticker_stop(void *ticker)
{
    g_autofree Ticker *self = ticker;
    g_async_queue_push(self->stop, self);
    g_thread_join(self->thread);
    g_async_queue_unref(self->stop);
}
