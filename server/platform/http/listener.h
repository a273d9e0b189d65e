/* The socket that a server listens on, and the room that its connections need. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>

/* `host` is an IP address or "localhost". The caller owns the result. Fails for an address that other
 * machines can reach, unless `may_be_reached`. */
GInetAddress *listener_address(const char *host, bool may_be_reached, GError **error);

/* Takes the port (0 lets the kernel choose), so that a conflict shows before any slow set-up. */
GSocket *listener_open(GInetAddress *address, int port, GError **error);

/* Where a client on this machine reaches it. The caller owns it. */
char *listener_local_url(GSocket *listener, bool secure, GError **error);

/* Raises the process's limit on open files as far as is needed and allowed. Gives how many of the `wanted`
 * connections fit in it. */
int listener_make_room(int wanted);
