/* `lotmark decode`: codes from the command line or from a file, in constant memory. */
#pragma once

#include "server/cli/command.h"

int decode_run(const Invocation *invocation);
