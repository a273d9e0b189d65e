/* Raises the errors of error.h. */
#pragma once

#include "barcode/error.h"

#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* Sets the error and gives false. */
bool lm_fail(GError **error, LmErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* These add to the error that was just set, if the caller asked for one. */
void lm_fault_place(GError **error, const char *text, size_t offset, size_t length);
void lm_fault_suggest(GError **error, const char *serial);
void lm_fault_append(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A user's text in quotes, for a message: valid UTF-8, shortened, and with control characters spelt out. */
char *lm_quote(const char *text, gssize length);

#pragma GCC visibility pop
