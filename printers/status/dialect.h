/* What is said to a printer besides labels, in each language, and how its answers are read. No I/O. */
#pragma once

#include "printers/status/status.h"

typedef struct {
    const char *language;

    const char *query; /* asks for the status; NULL when the language has no such query */
    /* Reads all that has arrived since the query. False, with `status` untouched, until that is a whole
     * answer. */
    bool (*parse)(const guint8 *reply, size_t size, PrinterStatus *status);

    /* For a printer that ignores `query` while it has a fault; both may be NULL. */
    const char *fault_query;
    bool (*parse_faults)(const guint8 *reply, size_t size, unsigned *reasons);
    bool blind_when_peeling; /* it may say "idle" while it waits for a peeled label to be taken */

    /* It makes the printer drop a label of which only the beginning arrived; NULL when nothing does. */
    const char *discard;
    bool fills; /* `discard` is repeated until it is as long as a label */
} Dialect;

/* For a language in which nothing but labels is sent, the members are NULL and 0. */
const Dialect *dialect_find(const char *language);
