/* Why a label cannot be made. All of these are faults of the input, so trying again does not help. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define LABEL_ERROR (label_error_quark())
GQuark label_error_quark(void);

typedef enum {
    LABEL_ERROR_TEMPLATE, /* the template breaks the file format */
    LABEL_ERROR_DATA,     /* a value is missing, has no glyph or suits no symbol */
    LABEL_ERROR_FIT,      /* something needs more room than the template gives it */
    LABEL_ERROR_SETTINGS, /* a printer setting or an output format is wrong */
} LabelError;

/* Sets `error` and returns false. */
bool label_fail(GError **error, LabelError code, const char *format, ...) G_GNUC_PRINTF(3, 4);
