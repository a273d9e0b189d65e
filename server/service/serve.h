/* The life of a server: start, serve until SIGTERM or SIGINT, stop. */
#pragma once

#include "server/platform/telemetry/log.h"

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *data_dir;
    const char *host;
    int port;
    const char *database;        /* NULL for the embedded PostgreSQL */
    const char *timezone;        /* may be NULL */
    const char *tls_certificate; /* paths: both or neither */
    const char *tls_key;
    bool allow_plain_http;      /* beyond loopback */
    const char *const *proxies; /* may be NULL */
    int max_connections;
    int idle_s;
    LogLevel log_level;
} ServeOptions;

/* Call it before any other thread exists. */
bool serve(const ServeOptions *options, GError **error);
