/* Asks for passwords, which never come from a command's arguments: other users can see those. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* At a terminal it asks without echo, twice when `confirm` is set. Otherwise it reads a line of standard
 * input. The caller owns the text. */
char *prompt_password(const char *question, bool confirm, GError **error);
