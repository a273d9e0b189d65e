/* ISO 15434 messages as scanners and suppliers damage them. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* Whether the text begins with a message's header, also one that has lost its ">" or gained one. */
bool lm_envelope_opens(const char *text);

/* Such a text with a true header, and with RS and GS for whatever stands in their places in that header.
 * Fails with LM_ERROR_SCAN if values could hold that too. Free the result. */
char *lm_envelope_mend(const char *text, GPtrArray *warnings, GError **error);

/* The fields of format 06 without a header, if several are well known; else NULL. The caller owns them. */
json_t *lm_envelope_split_bare(const char *text);

/* Free it. */
char *lm_envelope_stand_in_warning(const char *stand_in);

#pragma GCC visibility pop
