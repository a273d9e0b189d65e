/* What a transport implements. Private to this folder: others use link.h. */
#pragma once

#include "printers/language.h"
#include "printers/status/dialect.h"
#include "printers/transports/link.h"

typedef struct {
    const char *const *schemes;
    const char *const *options; /* that the address may carry after its ? */
    bool makes_files;
    bool signs_in; /* it takes a user and a password */
    size_t state_size;

    /* Checks the address and sets up the state, which starts as zeros. */
    bool (*init)(Link *link, GError **error);
    bool (*ready)(Link *link);
    Fate (*send)(Link *link, const Document *document);
    Fate (*follow)(Link *link);  /* needed when `send` can give FATE_PENDING */
    void (*hang_up)(Link *link); /* may be NULL */
} Transport;

struct Link {
    const Transport *transport;
    const Language *language;
    const Dialect *dialect;
    LinkSettings settings; /* without its strings */
    GUri *uri;
    GHashTable *options;
    char *home, *name, *user, *password;
    PrinterStatus status;
    void *state;
};

extern const Transport socket_transport, device_transport, ipp_transport, lpd_transport, folder_transport;

/* Sets the error and gives false. */
bool link_refuse(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* NULL when the address does not have it. */
const char *link_option(const Link *link, const char *name);

/* Opens a TCP connection to the address. NULL, with the link's status set, when that fails. */
GSocketConnection *link_connect(Link *link, guint16 usual_port);

void link_pause(const Link *link, int ms);

/* The monotonic clock, in milliseconds. */
gint64 link_now(void);
