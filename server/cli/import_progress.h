/* Shows on standard error how far an import has come: a bar on a terminal, else a line now and then. */
#pragma once

#include <glib.h>

typedef struct ImportProgress ImportProgress;

/* `id` must outlive it. */
ImportProgress *import_progress_new(const char *id);

/* Takes the bar off the terminal. */
void import_progress_free(ImportProgress *progress);

/* A ClientRequest's `progress`, whose `user` is an ImportProgress. */
void import_progress_show(void *user, gint64 sent, gint64 total);
