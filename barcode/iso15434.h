/* ISO/IEC 15434 format 06: [)> RS 06 GS field GS field ... RS EOT, where a field is an ANSI MH10.8.2 data
 * identifier (up to three digits and a letter) and its value. Fields are [{"id": "1P", "value": "..."}]. */
#pragma once

#include <glib.h>
#include <jansson.h>

G_BEGIN_DECLS

/* Values are strings of printable ASCII, or whole numbers. Fails with LM_ERROR_FIELD. Free the result. */
char *lm_iso15434_build(const json_t *fields, GError **error);

/* The fields of all envelopes of format 06, and of format 05, whose fields are GS1's. Other envelopes beside
 * them are passed over. The closing RS and EOT may be missing. Fails with LM_ERROR_SCAN. The caller owns the
 * result. */
json_t *lm_iso15434_split(const char *message, GError **error);

G_END_DECLS
