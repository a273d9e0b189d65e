/* Runs one of PostgreSQL's client programs, such as pg_dump. It ends when the calling thread does. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>

typedef struct {
    const char *const *argv; /* begins with the program's path */
    const char *conninfo;    /* of the database to work on; NULL for none */
    int input, output;       /* its standard files, which stay the caller's; -1 for none */
    bool bare; /* it inherits no environment, whose PGOPTIONS and the like are meant for other clusters */
} ClientLaunch;

typedef struct ClientProgram ClientProgram;

ClientProgram *client_program_start(const ClientLaunch *launch, GError **error);

/* Waits for its end, and frees it. When it has failed, the error holds what it said. `cancel`, which may be
 * NULL, ends it. A NULL program gives false. */
bool client_program_finish(ClientProgram *program, GCancellable *cancel, GError **error);
