/* The data files built into the program: everything under schemas/, by its path there, and the pages
 * under "web/public/". Safe from any thread. */
#pragma once

#include <glib.h>
#include <jansson.h>

/* The file's bytes, with a NUL after them; NULL when there is no such file. Never freed. */
const char *builtin_text(const char *path, size_t *length);

/* The file "FOLDER/ID.json", parsed; NULL when there is none. The caller owns it. */
json_t *builtin_json(const char *folder, const char *id);

/* The sorted names in `folder` that end in `suffix`, without it. The caller owns them. */
GStrv builtin_list(const char *folder, const char *suffix);
