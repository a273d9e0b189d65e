/* Reads a JSON file that a person wrote. */
#pragma once

#include <glib.h>
#include <jansson.h>

/* Takes UTF-8, UTF-16 and UTF-32. Errors are G_FILE_ERROR. The caller owns the result. */
json_t *json_file_read(const char *path, GError **error);
json_t *json_file_read_fd(int fd, const char *name, GError **error);
