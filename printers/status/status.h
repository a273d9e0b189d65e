/* What a printer says about itself, in terms that are the same for every make. Plain values, no I/O. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* In the order in which they matter to an operator. */
typedef enum {
    REASON_OFFLINE = 1 << 0,
    REASON_HEAD_OPEN = 1 << 1,
    REASON_PAPER_JAM = 1 << 2,
    REASON_PAPER_OUT = 1 << 3,
    REASON_RIBBON_OUT = 1 << 4,
    REASON_TOO_HOT = 1 << 5,
    REASON_FAULT = 1 << 6,
    REASON_PAUSED = 1 << 7,
    REASON_NO_ANSWER = 1 << 8, /* it used to answer status queries, and does not now */
    REASON_STALLED = 1 << 9,   /* it is connected, and takes no data */
} Reason;

/* With one of these, we cannot tell what the printer is doing. */
#define REASONS_OUT_OF_TOUCH (REASON_OFFLINE | REASON_NO_ANSWER | REASON_STALLED)

typedef struct {
    unsigned reasons; /* its troubles; 0 when nothing is known against it */
    bool busy;        /* it holds labels that are not yet out */
    bool partial;     /* it holds the beginning of a label, and waits for the rest */
    bool garbles;     /* it prints what it receives as text, and not as labels */
    char detail[260]; /* valid UTF-8, such as "Connection refused"; may be empty */
} PrinterStatus;

/* Replaces the whole status. */
void status_set(PrinterStatus *status, unsigned reasons, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The reasons' stable names, such as "paper_out". The caller frees them. */
GStrv status_names(const PrinterStatus *status);

/* Such as "Head open, paper out", or "Ready". The caller frees it. */
char *status_words(const PrinterStatus *status);
