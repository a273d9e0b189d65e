#include "printers/transports/stream.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    SLICE_MS = 100,
    SILENCE_MS =
        10 * 60 * 1000,  /* a printer may have ignored its first query only because its paper was out */
    PARTIAL_ANSWERS = 3, /* after these, nobody is going to finish the label that it holds */
    USUAL_FILL = 270000, /* for a label whose size is not known: 100 x 150 mm at 300 dpi */
};

void stream_init(Link *link, const StreamEnds *ends)
{
    *(Stream *)link->state = (Stream){.ends = ends, .fd = -1};
}

void stream_hang_up(Link *link)
{
    Stream *stream = link->state;
    if (stream->pending && stream->written)
        link->settings.interrupted = true;
    if (stream->fd >= 0)
        stream->ends->close(stream->fd, stream->pending || stream->answer_due);
    g_clear_pointer(&stream->pending, g_bytes_unref);
    *stream = (Stream){.ends = stream->ends,
                       .fd = -1,
                       .silent_until = stream->silent_until,
                       .discarded = stream->discarded,
                       .partial_answers = stream->partial_answers};
}

static bool is_open(const Stream *stream)
{
    return stream->fd >= 0 && !stream->ended && !stream->failure;
}

static void note_cut(Link *link)
{
    const Stream *stream = link->state;
    status_set(&link->status, REASON_OFFLINE, "%s",
               stream->failure ? g_strerror(stream->failure) : "the printer closed the connection");
}

/* Reads what has arrived, keeping the latest of it. Gives whether there was anything. */
static bool receive(Stream *stream)
{
    enum { HALF = STREAM_REPLY_SIZE / 2 };
    if (stream->reply_size > HALF) {
        memmove(stream->reply, stream->reply + stream->reply_size - HALF, HALF);
        stream->reply_size = HALF;
    }
    ssize_t size = read(stream->fd, stream->reply + stream->reply_size, HALF);
    if (size > 0)
        stream->reply_size += (size_t)size;
    else if (size == 0)
        stream->ended = stream->ends->empty_read_ends;
    else if (errno != EAGAIN && errno != EINTR)
        stream->failure = errno;
    return size > 0;
}

/* Waits until there is something to read, which it reads, or until one of the further `events`. */
static void await(Link *link, short events, int ms)
{
    Stream *stream = link->state;
    struct pollfd watch = {.fd = stream->fd, .events = (short)(events | POLLIN)};
    if (poll(&watch, 1, ms) <= 0 || watch.revents == POLLOUT)
        return;
    if (!receive(stream) && !stream->failure && !(watch.revents & POLLOUT))
        g_usleep(MIN(ms, 1) * 1000UL); /* a stream that has ended, and some devices, are always readable */
}

/* Waits a slice for room, and writes what fits. Gives how much that was. */
static size_t write_some(Link *link, const guint8 *bytes, size_t size)
{
    Stream *stream = link->state;
    await(link, POLLOUT, SLICE_MS);
    if (!is_open(stream))
        return 0;
    ssize_t count = stream->ends->write(stream->fd, bytes, size);
    if (count < 0 && errno != EAGAIN && errno != EINTR)
        stream->failure = errno;
    return count > 0 ? (size_t)count : 0;
}

static bool may_wait(const Link *link, gint64 deadline)
{
    return is_open(link->state) && link_now() < deadline && !g_cancellable_is_cancelled(link->settings.stop);
}

/* Gives how much of the text was written in time. */
static size_t write_text(Link *link, const char *text)
{
    size_t size = strlen(text);
    size_t written = 0;
    for (gint64 deadline = link_now() + link->settings.timing.reply_ms;
         written < size && may_wait(link, deadline);)
        written += write_some(link, (const guint8 *)text + written, size - written);
    return written;
}

/* Whether what has arrived is the printer's status, or at least a fault. If so, it is the link's status. */
static bool read_answer(Link *link)
{
    const Stream *stream = link->state;
    const Dialect *dialect = link->dialect;
    unsigned faults = 0;
    bool whole = dialect->parse(stream->reply, stream->reply_size, &link->status);
    if (whole || (dialect->parse_faults && dialect->parse_faults(stream->reply, stream->reply_size, &faults)))
        link->settings.has_answered = true;
    if (faults)
        link->status = (PrinterStatus){.reasons = faults};
    return whole || faults;
}

static bool await_answer(Link *link, gint64 deadline)
{
    Stream *stream = link->state;
    while (stream->answer_due && may_wait(link, deadline)) {
        await(link, 0, (int)CLAMP(deadline - link_now(), 0, SLICE_MS));
        stream->answer_due = !read_answer(link);
    }
    return !stream->answer_due;
}

typedef enum { ASK_ANSWERED, ASK_IGNORED, ASK_NOT_TAKEN } Asked;

/* When the printer answers in time, the link's status is its answer. */
static Asked ask(Link *link)
{
    Stream *stream = link->state;
    const Dialect *dialect = link->dialect;
    if (!stream->answer_due) {
        await(link, 0, 0);
        stream->reply_size = 0;
    }
    stream->answer_due = true;
    if (write_text(link, dialect->query) < strlen(dialect->query))
        return ASK_NOT_TAKEN;
    gint64 asked_at = link_now();
    int patience = link->settings.timing.reply_ms;
    if (dialect->fault_query && !await_answer(link, asked_at + patience / 4))
        write_text(link, dialect->fault_query);
    return await_answer(link, asked_at + patience) ? ASK_ANSWERED : ASK_IGNORED;
}

static void note_no_answer(Link *link)
{
    if (is_open(link->state))
        status_set(&link->status, REASON_NO_ANSWER, "check its paper, ribbon and head");
    else
        note_cut(link);
}

static bool can_ask(const Link *link)
{
    return link->dialect->query && !link->settings.never_ask;
}

static bool connect_stream(Link *link)
{
    Stream *stream = link->state;
    if (is_open(stream))
        await(link, 0, 0);
    if (!is_open(stream)) {
        stream_hang_up(link);
        stream->fd = stream->ends->open(link);
    }
    return stream->fd >= 0;
}

/* On a slow line this takes several calls. Gives whether it is done. */
static bool discard_half_label(Link *link)
{
    Stream *stream = link->state;
    g_autoptr(GString) text = g_string_new(NULL);
    size_t fill = link->settings.label_size ? link->settings.label_size : USUAL_FILL;
    while (link->dialect->discard && text->len < (link->dialect->fills ? fill : 1))
        g_string_append(text, link->dialect->discard);
    size_t count = write_text(link, text->str + stream->discarded);
    stream->discarded = is_open(stream) ? stream->discarded + count : 0;
    if (stream->discarded == text->len) {
        stream->discarded = 0;
        link->settings.interrupted = false;
        return true;
    }
    if (is_open(stream))
        status_set(&link->status, REASON_STALLED, "half a label is being cleared out of it");
    else
        note_cut(link);
    return false;
}

bool stream_ready(Link *link)
{
    Stream *stream = link->state;
    if (!connect_stream(link) || (link->settings.interrupted && !discard_half_label(link)))
        return false;
    status_set(&link->status, 0, "it does not report its status");
    if (!can_ask(link) || link_now() < stream->silent_until)
        return true;
    Asked asked = ask(link);
    if (asked == ASK_ANSWERED) {
        stream->partial_answers = link->status.partial ? stream->partial_answers + 1 : 0;
        link->settings.interrupted = stream->partial_answers >= PARTIAL_ANSWERS;
        return !link->status.reasons && !link->status.busy && !link->status.partial;
    }
    if (asked == ASK_NOT_TAKEN && is_open(stream)) {
        status_set(&link->status, REASON_STALLED, "check its paper, ribbon and head");
        return false;
    }
    /* Some print servers hang up on an idle connection sooner than we give up on their answer. */
    bool ignored = is_open(stream) || stream->ends->taken(link, stream) == FATE_SENT;
    if (link->settings.has_answered || !ignored) {
        note_no_answer(link);
        return false;
    }
    stream->silent_until = link_now() + SILENCE_MS;
    return connect_stream(link);
}

Fate stream_send(Link *link, const Document *document)
{
    Stream *stream = link->state;
    stream->pending = g_bytes_ref(document->bytes);
    stream->written = 0;
    stream->moved_at = link_now();
    stream->idle_answers = 0;
    link->status = (PrinterStatus){.busy = true};
    return stream_follow(link);
}

static Fate cut(Link *link)
{
    Fate fate = ((Stream *)link->state)->written ? FATE_UNKNOWN : FATE_UNSENT;
    note_cut(link);
    stream_hang_up(link);
    return fate;
}

static int unsent_of(const Stream *stream)
{
    return stream->ends->unsent ? stream->ends->unsent(stream->fd) : 0;
}

static Fate still_waiting(Link *link)
{
    Stream *stream = link->state;
    int unsent = unsent_of(stream);
    if (unsent != stream->unsent)
        stream->moved_at = link_now();
    stream->unsent = unsent;
    if (link_now() - stream->moved_at > link->settings.timing.reply_ms)
        status_set(&link->status, REASON_STALLED, "check its paper, ribbon and head");
    else
        link->status = (PrinterStatus){.busy = true};
    return FATE_PENDING;
}

static Fate follow_writing(Link *link)
{
    Stream *stream = link->state;
    size_t size = 0;
    const guint8 *bytes = g_bytes_get_data(stream->pending, &size);
    size_t count = write_some(link, bytes + stream->written, size - stream->written);
    stream->written += count;
    if (count)
        stream->moved_at = link_now();
    return is_open(stream) ? still_waiting(link) : cut(link);
}

/* The printer was ready and empty before the document, so being so again means that it is printed. */
static Fate follow_answers(Link *link)
{
    Stream *stream = link->state;
    /* A query behind the document would go unanswered for as long as the line needs. */
    if (!stream->answer_due && is_open(stream) && unsent_of(stream)) {
        await(link, 0, SLICE_MS / 10);
        return still_waiting(link);
    }
    bool answered = ask(link) == ASK_ANSWERED;
    const PrinterStatus *status = &link->status;
    if (answered && status->garbles) {
        stream_hang_up(link);
        return FATE_UNKNOWN;
    }
    bool idle = answered && !status->reasons && !status->busy && !status->partial;
    stream->idle_answers = idle ? stream->idle_answers + 1 : 0;
    if (stream->idle_answers == 2) {
        g_clear_pointer(&stream->pending, g_bytes_unref);
        return link->settings.peels && link->dialect->blind_when_peeling ? FATE_SENT : FATE_CONFIRMED;
    }
    if (!is_open(stream))
        return cut(link);
    if (!answered)
        note_no_answer(link);
    link->status.busy = true;
    link_pause(link, link->settings.timing.settle_ms);
    return FATE_PENDING;
}

static Fate follow_silence(Link *link)
{
    Stream *stream = link->state;
    Fate fate = stream->ends->taken(link, stream);
    if (fate == FATE_UNKNOWN)
        return cut(link);
    if (fate == FATE_SENT) {
        g_clear_pointer(&stream->pending, g_bytes_unref);
        link->status = (PrinterStatus){0};
        return fate;
    }
    await(link, 0, SLICE_MS / 10);
    return still_waiting(link);
}

Fate stream_follow(Link *link)
{
    const Stream *stream = link->state;
    if (stream->written < g_bytes_get_size(stream->pending))
        return follow_writing(link);
    return can_ask(link) && link->settings.has_answered ? follow_answers(link) : follow_silence(link);
}
