/* Imports the files that a tester drops into a folder, oldest first, and moves each to done/ or refused/.
 *
 * It keeps no state of its own. An import's id is made from the file, so after a restart the server tells
 * whether a file that is still there has been imported. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

typedef struct {
    const char *folder;
    json_t *options; /* the parameters of POST /imports */
    double settle_s; /* for how long a file must stay unchanged */
    bool once;       /* end when the files that were there at the start have been taken */
    bool json;
} ImportWatch;

/* Gives the exit status. Without `once` it returns only when going on would be of no use. */
int import_watch(const ImportWatch *watch);
