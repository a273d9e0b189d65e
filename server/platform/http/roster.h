/* The open connections, and what each is doing. It cuts off those that take too long, and makes room for a
 * new one by cutting off one that is only waiting, so slow or idle clients cannot keep others out. Safe
 * from any thread. */
#pragma once

#include "server/platform/http/http.h"

typedef struct Roster Roster;
typedef struct Seat Seat;

typedef enum {
    SEAT_WAITING, /* for a request's headers */
    SEAT_READING, /* its body */
    SEAT_WORKING, /* in the handler, and never cut off */
    SEAT_SENDING,
} SeatPhase;

Roster *roster_new(int limit, int idle_s);

/* After every seat has left. */
void roster_free(Roster *roster);

/* The socket is borrowed, and must stay open until roster_leave. */
Seat *roster_join(Roster *roster, int socket);
void roster_leave(Roster *roster, Seat *seat);

/* Begins a phase, with time for `size` bytes. `known` marks the client, for good, as one that has proved
 * who it is. False when the connection has been cut off. */
bool roster_enter(Roster *roster, Seat *seat, SeatPhase phase, guint64 size, bool known);

/* Bytes of the body have come, and earn more time. */
void roster_progress(Roster *roster, Seat *seat, guint64 size);

/* Waits until no request is in flight, or for `patience` at most. */
void roster_drain(Roster *roster, GTimeSpan patience);

HttpUsage roster_usage(Roster *roster);
