/* A component's lot or serial as the server's entries read it: plain text, or a supplier's whole label.
 * Both functions change their value in place, add to `warnings` (which may be NULL), and fail with 422. */
#pragma once

#include "server/platform/store/problem.h"

/* For a text that names a component. `wanted` is "lot", "serial", or NULL for the more exact that it has. */
bool component_clean_text(json_t *text, const char *wanted, json_t *warnings, GError **error);

/* For an entry {lot, serial}. What a label says fills the members that the entry lacks: lot, serial,
 * part_number, quantity and date_code. `raw` keeps a text that was not stored as it came. */
bool component_clean(json_t *entry, json_t *warnings, GError **error);
