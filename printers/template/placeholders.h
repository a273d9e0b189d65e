/* The {placeholders} in a template's text. {name} and {field.line} stand for a value in the label's data,
 * {name|text} gives the text to use when that value is missing or empty, and {{ and }} are plain braces.
 * A value is only ever text: braces within it are not read again. */
#pragma once

#include "printers/error.h"

#include <jansson.h>

bool placeholders_check(const char *pattern, GError **error);

/* Appends the filled pattern to `out`. A value that holds one of the `forbidden` characters is refused. */
bool placeholders_fill(const char *pattern, json_t *data, const char *forbidden, GString *out,
                       GError **error);

/* The value of a name; NULL when it is missing, null, false or empty. */
json_t *placeholders_value(json_t *data, const char *name);

/* Appends a string or a number as it is, and an array of them with `separator` between the items. */
void placeholders_append(json_t *value, const char *separator, GString *out);

/* Sets the error for a name that has no value, with the names that do. Returns false. */
bool placeholders_missing(json_t *data, const char *name, GError **error);
