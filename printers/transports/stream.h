/* The conversation with a printer over a two-way stream of bytes, for the socket and device transports.
 * Their state is a Stream, and the functions below fill their row. Private to this folder. */
#pragma once

#include <sys/types.h>

#include "printers/transports/transport.h"

typedef struct Stream Stream;

typedef struct {
    /* Gives a non-blocking descriptor, or -1 with the link's status set. */
    int (*open)(Link *link);
    ssize_t (*write)(int fd, const void *bytes, size_t size);
    /* For a printer that tells nothing: whether it has taken all that was written. FATE_PENDING until that
     * is known, then FATE_SENT or FATE_UNKNOWN. It does not block. */
    Fate (*taken)(Link *link, Stream *stream);
    /* The bytes that a slow line has yet to carry. NULL for a fast one. */
    int (*unsent)(int fd);
    /* With `abort`, what has not yet left is dropped. */
    void (*close)(int fd, bool abort);
    bool empty_read_ends; /* a read of no bytes means that the printer has hung up */
} StreamEnds;

enum { STREAM_REPLY_SIZE = 1024 };

struct Stream {
    const StreamEnds *ends;
    int fd;
    bool ended;  /* the printer has hung up in good order */
    int failure; /* the errno that broke the connection, or 0 */

    guint8 reply[STREAM_REPLY_SIZE];
    size_t reply_size;
    bool answer_due;     /* the last query is still unanswered */
    gint64 silent_until; /* it ignored a query, and is not asked again before this */
    size_t discarded;    /* how much of the dialect's `discard` has been sent */
    int partial_answers; /* in a row */

    GBytes *pending;
    size_t written;
    int unsent;      /* what `unsent` last gave */
    gint64 moved_at; /* when the pending document last got on */
    int idle_answers;
};

void stream_init(Link *link, const StreamEnds *ends);
bool stream_ready(Link *link);
Fate stream_send(Link *link, const Document *document);
Fate stream_follow(Link *link);
void stream_hang_up(Link *link);
