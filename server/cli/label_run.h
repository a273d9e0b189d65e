/* `lotmark label`: module labels from codes and a product file, without a server. */
#pragma once

#include "server/cli/command.h"

int label_run(const Invocation *invocation);
