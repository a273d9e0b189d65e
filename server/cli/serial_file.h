/* Reads the serials of a list or a table that a user names in an option. */
#pragma once

#include <glib.h>
#include <jansson.h>

/* "-" is standard input. Gives an array of at least one text, which the caller owns. */
json_t *serial_file_read(const char *path, GError **error);
