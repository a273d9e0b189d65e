/* What the fields of a label are called, and what they may hold. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* The GS1 application identifiers from `first` to `last`, which have the same number of digits. */
typedef struct {
    const char *first;
    const char *last; /* NULL for one identifier */
    const char *title;
    size_t min;
    size_t max;
    bool numeric;
    bool checked; /* ends in a check digit */
} LmIdentifier;

/* The row of the application identifier that `text` begins with, or NULL. */
const LmIdentifier *lm_identifier_at(const char *text);

/* Of an application identifier, such as "10", or a data identifier, such as "1T". NULL if it is unknown. */
const char *lm_identifier_title(const char *id);

/* Checks the value of a GS1 field, and appends {"id", "value"}. An unknown `id` may hold any text. `runs_on`
 * tells that only a separator would have ended the value. Fails with LM_ERROR_SCAN. */
bool lm_identifier_append(json_t *fields, const char *id, const char *value, bool runs_on, GError **error);

#pragma GCC visibility pop
