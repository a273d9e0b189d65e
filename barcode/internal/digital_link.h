/* GS1 Digital Link: GS1 fields as a web address, such as https://id.example/01/GTIN/10/LOT?17=DATE. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* Whether the text is a web address. */
bool lm_digital_link_opens(const char *text);

/* Sets `*fields` to [{"id", "value"}], which the caller owns, unless the address names no trade item or
 * shipping container. Fails with LM_ERROR_SCAN. */
bool lm_digital_link_split(const char *address, json_t **fields, GError **error);

#pragma GCC visibility pop
