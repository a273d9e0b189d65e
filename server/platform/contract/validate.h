/* Checks input against the part of JSON Schema that schemas/openapi.json uses: $ref, type, enum, required,
 * properties, patternProperties, additionalProperties, items, min- and maxItems, maxProperties, uniqueItems,
 * min- and maxLength, pattern, minimum, maximum, default and format. Debian packages no C library for it.
 *
 * It also readies the value, in place: a null member counts as absent, defaults are filled in, and a string
 * of format "code" goes through scan clean-up. So do the formats "component", "component-lot" and
 * "component-serial", and an object marked x-component (component.h). A string with no maxLength may have 500
 * characters. x-closed stands for "additionalProperties": false in a schema that also describes answers,
 * which may get more members. */
#pragma once

#include "server/platform/store/problem.h"

/* `name` is what errors call the value; "" for a request. Clean-up's warnings are added to `warnings`,
 * which may be NULL. Fails with 422. */
bool validate(json_t *schema, json_t *value, const char *name, json_t *warnings, GError **error);

/* The schema of an object's member, resolved; NULL when it has none. */
json_t *validate_member_schema(json_t *schema, const char *member);

/* Whether a schema's `type` is, or lists, `type`. */
bool validate_allows(json_t *schema, const char *type);
