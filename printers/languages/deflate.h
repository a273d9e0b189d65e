/* Compression for Z64 graphics and PDF streams. Safe from any thread. */
#pragma once

#include <glib.h>

/* Appends the bytes as a zlib stream (RFC 1950). */
void deflate_append(const void *bytes, size_t size, GString *out);
