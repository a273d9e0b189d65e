/* The check-character algorithms that a scheme file may name. */
#pragma once

#include "barcode/internal/alphabet.h"

#pragma GCC visibility push(hidden)

typedef struct {
    const char *name;
    /* Takes the values of the characters, each below `base`, and gives the check character's. */
    int (*compute)(const guint8 *values, size_t count, int base);
} LmCheck;

/* Ended by an empty row. */
extern const LmCheck lm_checks[];

/* The character for `serial[position]`, over all the others, which must be marks of the alphabet. */
char lm_check_mark(const LmCheck *check, const LmAlphabet *alphabet, const char *serial, size_t length,
                   size_t position);

#pragma GCC visibility pop
