/* The library's errors. Each message is a whole explanation in UTF-8, fit to show to a user. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define LM_ERROR (lm_error_quark())
GQuark lm_error_quark(void);

typedef enum {
    LM_ERROR_SCHEME,    /* a scheme file is faulty */
    LM_ERROR_FIELD,     /* a value to encode is missing, unknown or does not fit */
    LM_ERROR_SERIAL,    /* a text is not a serial of the scheme, or of any */
    LM_ERROR_AMBIGUOUS, /* several schemes fit equally well */
    LM_ERROR_SCAN,      /* scanned or typed text holds no code */
} LmErrorCode;

/* These take any error, and give NULL or -1 where it has no such detail. The error owns the strings. */

/* The stable name: "invalid_scheme", "invalid_field", "invalid_serial", "ambiguous_serial" or
 * "unreadable_code". */
const char *lm_error_name(const GError *error);

/* The text at fault, and the bad place in it: in characters, from 0. Messages count from 1. */
const char *lm_error_text(const GError *error);
int lm_error_offset(const GError *error);
int lm_error_length(const GError *error);

/* The serial that was probably meant, when O stands for 0 or I for 1, or the reverse. */
const char *lm_error_suggestion(const GError *error);

G_END_DECLS
