/* Reads a JSON file that a person wrote. */
#pragma once

#include <glib.h>
#include <jansson.h>

/* Takes UTF-8, and UTF-16 with a byte-order mark. Errors are G_FILE_ERROR. The caller owns the result. */
json_t *json_file_read(const char *path, GError **error);
