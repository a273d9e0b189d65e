/* Takes codes from a command's arguments or, when it has none, from a scanner on standard input. */
#pragma once

#include "server/cli/remote.h"

/* The next code from standard input, which a scanner ends with CR, LF or both. False at the end of the input.
 */
bool scanner_read_code(GString *line);

/* Gives the answer for one code, or NULL with the error. */
typedef json_t *(*ScannerFunc)(Client *client, const char *code, void *user, GError **error);

/* Shows one result for each of the argument `codes`, or for each line, in order and at once. A refusal
 * does not stop the rest; a scanner waits for a server that is away. Gives the exit status. */
int scanner_run(const Invocation *invocation, ScannerFunc take, void *user);
