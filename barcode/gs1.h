/* GS1 element strings and the SSCC (GS1 General Specifications, sections 3, 7.8 and 7.9). */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

G_BEGIN_DECLS

enum { LM_SSCC_LENGTH = 18, LM_SSCC_SIZE = LM_SSCC_LENGTH + 1 };

/* Splits "(01)...(21)...", or the same without brackets and with GS (0x1D) after each field of variable
 * length, into [{"id": "01", "value"}], which the caller owns. Fails with LM_ERROR_SCAN. */
json_t *lm_gs1_split(const char *data, GError **error);

/* The check digit, '0' to '9', that follows `length` digits; 0 if there is another character. */
char lm_gs1_check_digit(const char *digits, size_t length);

/* The highest serial reference that a company prefix leaves room for; -1 unless it is 4 to 12 digits. */
gint64 lm_sscc_last(const char *company_prefix);

/* `extension` is 0 to 9. Fails with LM_ERROR_FIELD. */
bool lm_sscc_build(int extension, const char *company_prefix, gint64 reference, char sscc[LM_SSCC_SIZE],
                   GError **error);

/* Whether this is 18 digits with the right check digit. */
bool lm_sscc_valid(const char *text);

/* The SSCC within a code that is "00" and a valid SSCC, or NULL. It points into `code`. */
const char *lm_sscc_of_code(const char *code);

G_END_DECLS
