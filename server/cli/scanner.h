/* Takes codes from a command's arguments or, when it has none, from a scanner on standard input. */
#pragma once

#include "server/cli/remote.h"

// clang-format off
#define SCANNER_OPTION {.name = "encoding", .value = "NAME", .help = "Of standard input, if it is not UTF-8 or UTF-16"}
// clang-format on

/* The next code from standard input, which a scanner ends with CR, LF or both. False at the end of the input,
 * and on error. `encoding` may be NULL. */
bool scanner_read_code(const char *encoding, GString *line, GError **error);

/* Gives the answer for one code, or NULL with the error. */
typedef json_t *(*ScannerFunc)(Client *client, const char *code, void *user, GError **error);

/* Shows one result for each of the argument `codes`, or for each line, in order and at once. A refusal
 * does not stop the rest; a scanner waits for a server that is away. Gives the exit status.
 *
 * With `independent`, later codes overtake one that waits for an import. Packing must not do that, or the box
 * would fill without a module that lies in it. */
int scanner_run(const Invocation *invocation, ScannerFunc take, void *user, bool independent);
