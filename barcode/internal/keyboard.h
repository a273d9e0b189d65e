/* Undoes what keyboards, input methods and documents do to a code's characters. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* Appends valid UTF-8 `text` to `out` as a US keyboard would have typed it, with GS, RS and EOT as control
 * characters. What has no such form stays. Adds a sentence to `warnings` for each kind of guess. */
void lm_keyboard_restore(const char *text, GString *out, GPtrArray *warnings);

/* The same for GS, RS and EOT alone, which takes no guess. */
void lm_keyboard_restore_controls(const char *text, GString *out);

/* Whether what lm_keyboard_restore would take for a wrong keyboard is more likely real words: Korean
 * syllables beside Latin letters, which that input method does not type, or French in both upper and lower
 * case. */
bool lm_keyboard_has_words(const char *text);

/* The layout or script that a character left over points to, as advice; or NULL. */
const char *lm_keyboard_advice(gunichar character);

#pragma GCC visibility pop
