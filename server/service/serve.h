/* The life of a server: start, serve until SIGTERM or SIGINT, stop. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *data_dir;
    const char *host;
    int port;
    const char *database; /* NULL for the embedded PostgreSQL */
    const char *timezone; /* may be NULL */
} ServeOptions;

/* Call it before any other thread exists. */
bool serve(const ServeOptions *options, GError **error);
