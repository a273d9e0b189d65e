/* Ports and child processes for the servers that tests start. */
#pragma once

#include <gio/gio.h>

/* Listens on a free port of 127.0.0.1. The caller owns the socket. */
GSocket *loopback_listen(int *port);

/* A port that was free a moment ago. */
int loopback_free_port(void);

/* For programs that must not outlive the test. The caller owns it. */
GSubprocessLauncher *loopback_launcher(GSubprocessFlags flags);
