/* Reads the members of an object in a scheme file. Each reader leaves `*value` alone if the member is
 * absent, and fails with LM_ERROR_SCHEME if it is wrong. Strings point into the object. */
#pragma once

#include "barcode/internal/alphabet.h"

#include <jansson.h>

#pragma GCC visibility push(hidden)

/* Refuses what is not an object, or has a member that is not among `names`, with ", " between them. */
bool lm_members_known(json_t *object, const char *names, GError **error);

bool lm_member_required(json_t *object, const char *key, GError **error);
bool lm_member_text(json_t *object, const char *key, const char **value, GError **error);
bool lm_member_flag(json_t *object, const char *key, bool *value, GError **error);
bool lm_member_number(json_t *object, const char *key, gint64 min, gint64 max, gint64 *value, GError **error);
bool lm_member_alphabet(json_t *object, const char *key, LmAlphabet *value, GError **error);

/* A name for JSON and the command line: a-z, then a-z, 0-9 and _. */
bool lm_member_name(json_t *object, const char *key, const char **value, GError **error);

/* `*value` tells whether the member is `yes`; anything else but `no` is refused. */
bool lm_member_choice(json_t *object, const char *key, const char *no, const char *yes, bool *value,
                      GError **error);

/* Whether it is a string of one line, not empty and without space around it. */
bool lm_is_text(const json_t *value);

#pragma GCC visibility pop
