/* Commands that are calls of the API. */
#pragma once

#include "server/cli/client.h"
#include "server/cli/command.h"

/* Makes the call of the command's row and shows the answer. Gives the exit status. */
int remote_run(const Invocation *invocation);

/* Shows an answer, or for NULL the error, as the command's row and --json ask. Gives the exit status. */
int remote_report(const Invocation *invocation, json_t *answer, const GError *error);

/* Writes the `warnings` of an answer to standard error. */
void remote_warn(json_t *answer);

// clang-format off
#define WHEN_OPTION {.name = "at", .value = "TIME", .help = "When it happened, if not now"}
#define JSON_FILE_ARGUMENT(KEY) \
    {.name = "file", .key = (KEY), .kind = OPTION_JSON_FILE, .positional = true, .required = true, .help = "Its JSON file, or - for standard input"}
#define PAGE_OPTIONS \
    {.name = "limit", .kind = OPTION_INTEGER, .value = "N", .help = "How many to show (100)"}, \
    {.name = "after", .value = "CURSOR", .help = "Go on after the last page"}
// clang-format on
