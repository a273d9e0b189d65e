/* A link to one printer, over whichever transport its address names. It serves one thread at a time.
 *
 * No call blocks for long: every connection, read and write has a deadline. A printer's trouble is not an
 * error here but a status, and what became of a document is its fate. */
#pragma once

#include <gio/gio.h>

#include "printers/status/status.h"

#define LINK_ERROR (link_error_quark())
GQuark link_error_quark(void);
enum { LINK_ERROR_ADDRESS };

typedef enum {
    FATE_PENDING,   /* under way: call link_follow */
    FATE_UNSENT,    /* the printer has none of it, so it can be offered again */
    FATE_SENT,      /* the printer or a spooler took all of it, and will say no more */
    FATE_CONFIRMED, /* the printer itself says that it is printed */
    FATE_FAILED,    /* the printer refused it, and printed none of it */
    FATE_UNKNOWN,   /* any part of it may have been printed, or may yet be */
} Fate;

typedef struct {
    int connect_ms;
    int reply_ms;    /* for the answer to a status query */
    int transfer_ms; /* for an IPP request or an LPD transfer that carries a document */
    int queue_ms;    /* a job that stays in a spooler's queue for longer counts as stalled */
    /* A printer can answer "idle" before it has parsed what it was just sent. It is believed when it has
     * said so twice, this far apart. */
    int settle_ms;
} LinkTiming;

extern const LinkTiming LINK_USUAL_TIMING;

typedef struct {
    const char *name; /* the printer's, by which its jobs are known in a queue; may be NULL */
    const char *uri;
    const char *language;
    const char *user, *password; /* for IPP; both may be NULL */
    const char *home;            /* the folder under which folder:NAME lies */
    bool never_ask;              /* send no status queries */
    bool peels;                  /* it waits until each label has been taken */
    bool has_answered;           /* it has given its status before, so that silence means trouble */
    bool interrupted;            /* an earlier link may have left half a label in it, or a job in its queue */
    size_t label_size;           /* that of the last document that it was sent; 0 when that is not known */
    LinkTiming timing;
    GCancellable *stop; /* ends waits early; may be NULL, and must outlive the link */
} LinkSettings;

/* One or more labels in the printer's language. */
typedef struct {
    char *name; /* for a file or an IPP job */
    GBytes *bytes;
    size_t label_size;          /* the bytes of its largest bitmap */
    double width_mm, height_mm; /* of its pages; 0 for a language without pages */
} Document;

void document_clear(Document *document);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Document, document_clear)

typedef struct Link Link;

/* Checks the address and copies the settings. It does not connect. */
Link *link_new(const LinkSettings *settings, GError **error);
void link_free(Link *link);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Link, link_free)

/* Connects if need be and brings the status up to date. True when a document can be sent now.
 * That may be so despite a warning in the status, which a spooler renews only while it has a job. */
bool link_ready(Link *link);

/* Only after link_ready has said yes. */
Fate link_send(Link *link, const Document *document);

/* Waits a moment for the pending document to get on. */
Fate link_follow(Link *link);

/* Lets go of the printer, so that others can use it. What has not left of a pending document never will,
 * and a queue that holds it is asked to cancel it. */
void link_hang_up(Link *link);

/* As of the last call. After FATE_FAILED or FATE_UNKNOWN, its detail says why. */
const PrinterStatus *link_status(const Link *link);

/* Whether the printer itself reports its status, so that documents can be confirmed. */
bool link_has_answered(const Link *link);

/* Whether each document becomes a file, so that it should hold one label or one sheet. */
bool link_makes_files(const Link *link);
