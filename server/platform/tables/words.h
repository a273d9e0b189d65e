/* What the words in a table mean: its headers, verdicts, totals and the words in its dates. They are data:
 * schemas/words/ has a file for each language, and docs/reference/file-formats.md lists the meanings.
 * Safe from any thread. Wherever a Words is taken, NULL stands for the built-in words. */
#pragma once

#include "server/platform/tables/table.h"

#include <jansson.h>

typedef struct Words Words;

/* The built-in words and those of `own`, which is {MEANING: [WORD]}. An own word has no other meanings than
 * those given here. */
Words *words_new(json_t *own, GError **error);
void words_free(Words *words);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Words, words_free)

/* The letters and digits of UTF-8 text, in one case and width and without accents. Free it. */
char *words_fold(const char *text);

/* How well a header names one of `meanings`, which have | between them, best first. The best is 0, and -1
 * is not at all. Punctuation does not count. NULL stands for any meaning that a header can have. */
int words_rank(const Words *words, const char *text, const char *meanings);

/* Whether a value has the meaning. Here punctuation counts, apart from dots: "OK?" is no pass. */
bool words_say(const Words *words, const char *text, const char *meaning);

/* The value's first meaning that begins with `prefix`, or NULL. */
const char *words_meaning(const Words *words, const char *text, const char *prefix);

/* Whether this is a known word letter for letter, with its accents and signs. */
bool words_spell(const Words *words, const char *text);

/* The encodings in which the languages are written when they are not UTF-8. Ended by NULL. */
const char *const *words_encodings(void);
