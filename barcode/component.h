/* Reads what was scanned or typed for a component: a supplier's whole label, or a plain lot or serial
 * (docs/reference/scanned-text.md). Any thread may call these. */
#pragma once

#include <glib.h>
#include <jansson.h>

G_BEGIN_DECLS

enum { LM_COMPONENT_TEXT_MAX = 100 /* characters */ };

/* What plain text is taken for. */
typedef enum { LM_COMPONENT_LOT, LM_COMPONENT_SERIAL } LmComponentRole;

/* `length` is -1 if `raw` ends in NUL. The caller owns the result:
 *   {"format": "iso15434", "gs1" or null, "lot"?, "serial"?, "part_number"?, "quantity"?, "date_code"?,
 *    "fields": [{"id", "title", "value"}], "warnings": [sentences]}
 * It has a lot, a serial or both; a label may lack the one that `role` names. Each text but those of `fields`
 * is one line of at most LM_COMPONENT_TEXT_MAX characters, and `quantity` fits 32 bits. A lot or a serial
 * that is read again in its own role gives itself. Fails with LM_ERROR_SCAN. */
json_t *lm_component_read(const char *raw, gssize length, LmComponentRole role, GError **error);

/* The same, to show a person. A whole label that lm_component_read refuses, because it names no lot or serial
 * or several, has the reason in "refusal" instead. */
json_t *lm_component_explain(const char *raw, gssize length, LmComponentRole role, GError **error);

G_END_DECLS
