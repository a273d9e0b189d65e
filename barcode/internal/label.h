/* What the reading of a code (scan.h) and of a component (component.h) share: finding the fields of a label
 * in scanned text. Errors are LM_ERROR_SCAN. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

typedef struct {
    const char *format; /* "gs1" or "iso15434"; NULL for plain text */
    json_t *fields;     /* [{"id", "value"}] */
    bool unseparated;   /* GS1 data without brackets or any separator, which may have lost one */
    bool doubtful;      /* it may as well be plain text that begins as GS1 data does */
} LmLabel;

void lm_label_clear(LmLabel *label);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LmLabel, lm_label_clear)

/* A copy of a scan that is UTF-8 and within the limit. Free it. */
char *lm_label_text(const char *raw, size_t size, GError **error);

/* Removes the padding and the symbology prefix. Gives whether that prefix announces GS1 data. */
bool lm_label_trim(GString *text);

/* Fills a cleared `label` from trimmed text, or leaves it for plain text. Fails for a broken label. */
bool lm_label_read(LmLabel *label, const char *text, bool prefixed, GPtrArray *warnings, GError **error);

/* The same for text that is taken to be GS1 data. */
bool lm_label_read_gs1(LmLabel *label, const char *text, GPtrArray *warnings, GError **error);

/* A GTIN with its check digit, and another field after it. No other text of 0-9 and A-Z is a label. */
bool lm_label_opens_with_gtin(const char *text, size_t length);

typedef struct {
    const char *id;
    const char *text; /* NULL if there is none; the label owns it */
    bool several;     /* the label has different values for this identifier */
} LmLabelValue;

/* The value of the first of `ids` that has one. */
LmLabelValue lm_label_value(const LmLabel *label, const char *const *ids);

/* A sentence if the value of this field may include further fields, or NULL. Free it. */
char *lm_label_doubt(const LmLabel *label, const char *id);

/* These add a likely cause to the error that was just set: that a field of `ids` hides inside another, and
 * what was guessed about the keyboard. */
void lm_label_blame_separator(const LmLabel *label, const char *const *ids, GError **error);
void lm_label_blame_keyboard(const GPtrArray *warnings, GError **error);

#pragma GCC visibility pop
