/* Reads a command's arguments into a JSON object, and writes its --help. */
#pragma once

#include "server/cli/command.h"

/* `words` holds the program's name and what follows the command's name. Fills `invocation->args`.
 * Wrong usage is a G_OPTION_ERROR; any other error is about a file that an option names. */
bool options_parse(Invocation *invocation, GStrv *words, GError **error);

/* The JSON in a file, or for "-" on standard input. The caller owns it. */
json_t *options_read_json_file(const char *path, GError **error);
