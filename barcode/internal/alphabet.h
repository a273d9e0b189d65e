/* An ordered set of marks from 0-9 and A-Z, and numbers written in it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

enum { LM_ALPHABET_MAX = 36 };

typedef struct {
    char marks[LM_ALPHABET_MAX + 1];
    int base;
    guint8 rank[256]; /* a mark's index plus one; 0 for any other byte */
} LmAlphabet;

static inline bool lm_alphabet_has(const LmAlphabet *alphabet, char mark)
{
    return alphabet->rank[(guchar)mark] != 0;
}

/* Reads marks and ranges, such as "1-9A-HJK". False if it is empty, or a mark is foreign or repeated. */
bool lm_alphabet_parse(LmAlphabet *alphabet, const char *text);

/* Adds the marks that it lacks. */
void lm_alphabet_merge(LmAlphabet *alphabet, const char *marks);

/* How many of the first `width` characters are its marks, before one that is not. */
size_t lm_alphabet_span(const LmAlphabet *alphabet, const char *text, size_t width);

/* How many numbers `width` marks can write; -1 if that is above 10^18. */
gint64 lm_alphabet_capacity(const LmAlphabet *alphabet, size_t width);

/* Positional numbers from 0. Reading gives -1 for a foreign mark; writing adds no NUL. */
gint64 lm_alphabet_read(const LmAlphabet *alphabet, const char *text, size_t width);
void lm_alphabet_write(const LmAlphabet *alphabet, gint64 number, char *text, size_t width);

/* "1-9, A-H or J". Free it. */
char *lm_alphabet_words(const LmAlphabet *alphabet);

#pragma GCC visibility pop
