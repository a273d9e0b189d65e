/* Temporary files without a name, in TMPDIR: they vanish when closed, also after a crash. */
#pragma once

#include "server/platform/tables/table.h"

#include <stdio.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(FILE, fclose)

FILE *scratch_new(GError **error);

/* Flushes, and reports any write that has failed. */
bool scratch_flush(FILE *file, GError **error);

/* A copy of `start` (may be NULL) and the rest of `fd`, for a pipe that must be read more than once. */
FILE *scratch_copy(int fd, const GString *start, GError **error);
