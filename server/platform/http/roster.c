#include "server/platform/http/roster.h"

#include <sys/socket.h>

/* A body or an answer must move this many bytes a second, on average, once the idle time is spent. */
#define LEAST_RATE 8192
#define ROUND (G_TIME_SPAN_SECOND / 2)

struct Seat {
    GList link;
    int socket;
    SeatPhase phase;
    gint64 active_at, deadline;
    bool known, cut;
};

struct Roster {
    GMutex mutex;
    GCond quiet, closing;
    GQueue seats; /* without those that are cut off */
    GThread *watch;
    GTimeSpan idle;
    HttpUsage usage;
    bool closed;
};

/* The connection's own thread sees the end of the stream, and cleans up. */
static void cut_off(Roster *roster, Seat *seat, guint64 *tally)
{
    shutdown(seat->socket, SHUT_RDWR);
    seat->cut = true;
    g_queue_unlink(&roster->seats, &seat->link);
    ++*tally;
}

static void *watch_deadlines(void *user)
{
    Roster *roster = user;
    g_mutex_lock(&roster->mutex);
    while (!roster->closed) {
        gint64 now = g_get_monotonic_time();
        for (GList *link = roster->seats.head; link;) {
            Seat *seat = link->data;
            link = link->next;
            if (seat->phase != SEAT_WORKING && seat->deadline < now)
                cut_off(roster, seat, &roster->usage.timed_out);
        }
        g_cond_wait_until(&roster->closing, &roster->mutex, now + ROUND);
    }
    g_mutex_unlock(&roster->mutex);
    return NULL;
}

Roster *roster_new(int limit, int idle_s)
{
    Roster *roster = g_new0(Roster, 1);
    roster->usage.limit = limit;
    roster->idle = idle_s * G_TIME_SPAN_SECOND;
    g_mutex_init(&roster->mutex);
    g_cond_init(&roster->quiet);
    g_cond_init(&roster->closing);
    roster->watch = g_thread_new("roster", watch_deadlines, roster);
    return roster;
}

void roster_free(Roster *roster)
{
    g_mutex_lock(&roster->mutex);
    roster->closed = true;
    g_cond_signal(&roster->closing);
    g_mutex_unlock(&roster->mutex);
    g_thread_join(roster->watch);
    g_cond_clear(&roster->closing);
    g_cond_clear(&roster->quiet);
    g_mutex_clear(&roster->mutex);
    g_free(roster);
}

/* The one that has been silent longest. Strangers go first once they hold a quarter of the seats; not
 * sooner, because every new connection is a stranger until its first request. */
static Seat *least_missed(const Roster *roster)
{
    Seat *stranger = NULL;
    Seat *anyone = NULL;
    int strangers = 0;
    for (const GList *link = roster->seats.head; link; link = link->next) {
        Seat *seat = link->data;
        if (seat->phase == SEAT_WORKING || (seat->known && seat->phase == SEAT_SENDING))
            continue;
        if (!anyone || seat->active_at < anyone->active_at)
            anyone = seat;
        strangers += !seat->known;
        if (!seat->known && (!stranger || seat->active_at < stranger->active_at))
            stranger = seat;
    }
    return strangers > roster->usage.limit / 4 ? stranger : anyone;
}

Seat *roster_join(Roster *roster, int socket)
{
    Seat *seat = g_new(Seat, 1);
    gint64 now = g_get_monotonic_time();
    *seat = (Seat){.link.data = seat, .socket = socket, .active_at = now, .deadline = now + roster->idle};
    g_mutex_lock(&roster->mutex);
    g_queue_push_tail_link(&roster->seats, &seat->link);
    if ((int)roster->seats.length > roster->usage.limit)
        cut_off(roster, least_missed(roster), &roster->usage.displaced);
    g_mutex_unlock(&roster->mutex);
    return seat;
}

static void set_phase(Roster *roster, Seat *seat, SeatPhase phase)
{
    roster->usage.in_flight += (phase != SEAT_WAITING) - (seat->phase != SEAT_WAITING);
    seat->phase = phase;
    if (roster->usage.in_flight == 0)
        g_cond_signal(&roster->quiet);
}

void roster_leave(Roster *roster, Seat *seat)
{
    g_mutex_lock(&roster->mutex);
    set_phase(roster, seat, SEAT_WAITING);
    if (!seat->cut)
        g_queue_unlink(&roster->seats, &seat->link);
    g_mutex_unlock(&roster->mutex);
    g_free(seat);
}

static GTimeSpan time_for(guint64 size)
{
    return (GTimeSpan)(size * G_TIME_SPAN_SECOND / LEAST_RATE);
}

bool roster_enter(Roster *roster, Seat *seat, SeatPhase phase, guint64 size, bool known)
{
    gint64 now = g_get_monotonic_time();
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&roster->mutex);
    set_phase(roster, seat, phase);
    seat->known |= known;
    /* A stranger cannot renew a seat by beginning a body: strangers go in the order in which they came. */
    if (seat->known || phase != SEAT_READING)
        seat->active_at = now;
    seat->deadline = now + roster->idle + time_for(size);
    return !seat->cut;
}

void roster_progress(Roster *roster, Seat *seat, guint64 size)
{
    g_mutex_lock(&roster->mutex);
    seat->deadline += time_for(size);
    /* A stranger cannot keep a seat by trickling. */
    if (seat->known)
        seat->active_at = g_get_monotonic_time();
    g_mutex_unlock(&roster->mutex);
}

void roster_drain(Roster *roster, GTimeSpan patience)
{
    gint64 deadline = g_get_monotonic_time() + patience;
    g_mutex_lock(&roster->mutex);
    while (roster->usage.in_flight > 0 && g_cond_wait_until(&roster->quiet, &roster->mutex, deadline)) {
    }
    g_mutex_unlock(&roster->mutex);
}

HttpUsage roster_usage(Roster *roster)
{
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&roster->mutex);
    roster->usage.open = (int)roster->seats.length;
    return roster->usage;
}
