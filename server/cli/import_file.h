/* Sends one file to be imported. */
#pragma once

#include "server/cli/client.h"
#include "server/platform/tables/scratch.h"

/* "-" is standard input. A pipe is copied, since an upload may have to start again. */
FILE *import_file_open(const char *path, GError **error);

/* `options` are the other parameters of POST /imports. It shows the progress, and gives the record. */
json_t *import_file_send(Client *client, json_t *options, FILE *file, const char *id, const char *name,
                         GError **error);

/* The refusal as a problem, which the caller owns. Every bad row is written to `out`, or for NULL put into
 * the problem's record. */
json_t *import_file_refusal(Client *client, const GError *refusal, FILE *out);
