/* A plant's own ways of reading files. A profile holds the options of an import under a name, and the plant's
 * words count in every import. */
#pragma once

#include "server/platform/store/db.h"
#include "server/platform/tables/words.h"

/* The options of an import: those of its profile, if it names one, and over them those that are given. Sets
 * `words`. The caller owns both. */
json_t *profile_apply(Db *db, json_t *given, Words **words, GError **error);

/* Refuses options that no import could use. They must already fit the parameters of POST /imports. */
bool profile_check(json_t *options, GError **error);

/* Refuses {MEANING: [WORD]} with an unknown meaning. */
bool profile_check_words(json_t *own, GError **error);
