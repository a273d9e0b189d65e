/* schemas/openapi.json, which is both the API's description and the rule that requests are checked
 * against. Loaded on first use, never changed and never freed. Safe from any thread. */
#pragma once

#include <glib.h>
#include <jansson.h>

json_t *openapi_document(void);

/* `path` is as a route writes it. NULL when the document lacks it. */
json_t *openapi_operation(const char *method, const char *path);

/* One of components/schemas. */
json_t *openapi_schema(const char *name);

/* What `node` refers to with $ref, or else `node`. */
json_t *openapi_resolve(json_t *node);

/* The compiled form of a `pattern`, or of a key of `patternProperties`, in the document. */
const GRegex *openapi_pattern(const char *pattern);
