/* GLib synchronises with futexes, inside a library that is not instrumented. The linker sends our calls
 * through these wrappers, which tell ThreadSanitizer the order that each of them establishes. */
#include <glib.h>

void __tsan_acquire(void *address);
void __tsan_release(void *address);

#define WRAPS(function) extern __typeof__(function) __real_##function, __wrap_##function

WRAPS(g_mutex_lock);
void __wrap_g_mutex_lock(GMutex *mutex)
{
    __real_g_mutex_lock(mutex);
    __tsan_acquire(mutex);
}

WRAPS(g_mutex_unlock);
void __wrap_g_mutex_unlock(GMutex *mutex)
{
    __tsan_release(mutex);
    __real_g_mutex_unlock(mutex);
}

WRAPS(g_cond_wait);
void __wrap_g_cond_wait(GCond *cond, GMutex *mutex)
{
    __tsan_release(mutex);
    __real_g_cond_wait(cond, mutex);
    __tsan_acquire(mutex);
}

WRAPS(g_cond_wait_until);
gboolean __wrap_g_cond_wait_until(GCond *cond, GMutex *mutex, gint64 deadline)
{
    __tsan_release(mutex);
    gboolean signalled = __real_g_cond_wait_until(cond, mutex, deadline);
    __tsan_acquire(mutex);
    return signalled;
}

WRAPS(g_async_queue_push);
void __wrap_g_async_queue_push(GAsyncQueue *queue, void *item)
{
    __tsan_release(queue);
    __real_g_async_queue_push(queue, item);
}

WRAPS(g_async_queue_timeout_pop);
void *__wrap_g_async_queue_timeout_pop(GAsyncQueue *queue, guint64 timeout)
{
    void *item = __real_g_async_queue_timeout_pop(queue, timeout);
    if (item)
        __tsan_acquire(queue);
    return item;
}

/* The macros g_once_init_enter and g_once acquire with an atomic load, in our own code. */
WRAPS(g_once_init_leave);
void __wrap_g_once_init_leave(volatile void *location, gsize result)
{
    __tsan_release((void *)location);
    __real_g_once_init_leave(location, result);
}

/* A thread that had to wait for another's initialisation returns from here. */
WRAPS(g_once_init_enter);
gboolean __wrap_g_once_init_enter(volatile void *location)
{
    gboolean first = __real_g_once_init_enter(location);
    __tsan_acquire((void *)location);
    return first;
}

typedef struct {
    GOnce *once;
    GThreadFunc function;
    void *argument;
} Initialiser;

static void *initialise(void *data)
{
    const Initialiser *call = data;
    void *result = call->function(call->argument);
    __tsan_release((void *)&call->once->status);
    return result;
}

WRAPS(g_once_impl);
void *__wrap_g_once_impl(GOnce *once, GThreadFunc function, void *argument)
{
    void *result = __real_g_once_impl(once, initialise, &(Initialiser){once, function, argument});
    __tsan_acquire((void *)&once->status);
    return result;
}

/* Whoever drops the last reference comes after all who dropped theirs. */
WRAPS(g_atomic_rc_box_release_full);
void __wrap_g_atomic_rc_box_release_full(void *box, GDestroyNotify clear)
{
    __tsan_acquire(box);
    __tsan_release(box);
    __real_g_atomic_rc_box_release_full(box, clear);
}
