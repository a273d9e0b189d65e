#include "server/platform/workers/worker.h"

struct Ticker {
    GThread *thread;
    GAsyncQueue *stop;
    GTimeSpan interval;
    void (*tick)(void *user);
    void *user;
};

static void *run(void *self)
{
    Ticker *ticker = self;
    do
        ticker->tick(ticker->user);
    while (!g_async_queue_timeout_pop(ticker->stop, (guint64)ticker->interval));
    return NULL;
}

Ticker *ticker_start(const char *name, GTimeSpan interval, void (*tick)(void *user), void *user)
{
    Ticker *ticker = g_new(Ticker, 1);
    *ticker = (Ticker){.stop = g_async_queue_new(), .interval = interval, .tick = tick, .user = user};
    ticker->thread = g_thread_new(name, run, ticker);
    return ticker;
}

void ticker_stop(void *ticker)
{
    g_autofree Ticker *self = ticker;
    g_async_queue_push(self->stop, self);
    g_thread_join(self->thread);
    g_async_queue_unref(self->stop);
}
