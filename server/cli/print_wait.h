/* The commands that start or look at a print job, and with --wait follow it to its end. */
#pragma once

#include "server/cli/command.h"

// clang-format off
#define WAIT_OPTION {.name = "wait", .kind = OPTION_FLAG, .help = "Follow the job to its end"}
// clang-format on

/* Makes the call of the command's row, which answers with a job. After waiting, the exit status is 0 only
 * when every label was printed. */
int print_wait_run(const Invocation *invocation);

void print_wait_show_job(json_t *job);
