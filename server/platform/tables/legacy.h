/* Text in an encoding that its file does not name. It is never guessed from how likely its letters are: only
 * a known word, such as a header, shows the encoding. Safe from any thread. */
#pragma once

#include "server/platform/tables/words.h"

/* Counts, for each of words_encodings(), the cells that are known words in it. Start from zeros. */
typedef struct {
    int words[32];
    int most;
} Legacy;

void legacy_survey(Legacy *legacy, const Words *words, const TableCell *cell);

/* The first of the encodings that the words show, or NULL. */
const char *legacy_encoding(const Legacy *legacy);

/* The text, if all the encodings that the words show agree on it; else NULL. Free it. */
char *legacy_decode(const Legacy *legacy, const char *bytes);

/* How the start of the bytes reads in each encoding, as `"합격" in cp949, "ЧХАн" in ...`. Free it. */
char *legacy_readings(const char *bytes);

/* The start of any cell, to show to a user. Undecoded text has its readings with " / " between. Free it. */
char *legacy_show(const TableCell *cell);
