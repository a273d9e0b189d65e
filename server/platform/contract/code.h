/* Scan clean-up as the server's entries use it. */
#pragma once

#include "server/platform/store/problem.h"

/* The code in `raw`, which the caller owns. Adds clean-up's warnings to `warnings`, which may be NULL.
 * Fails with 422. */
char *code_clean(const char *raw, size_t length, json_t *warnings, GError **error);

/* Turns an error of the barcode library, which it frees, into a 422 that points at the character. */
void code_problem(GError **error, GError *cause);
