/* Undoes what keyboards, input methods and documents do to a code's characters. */
#pragma once

#include <glib.h>

#pragma GCC visibility push(hidden)

/* Appends valid UTF-8 `text` to `out` as a US keyboard would have typed it, with GS, RS and EOT as control
 * characters. What has no such form stays. Adds a sentence to `warnings` for each kind of guess. */
void lm_keyboard_restore(const char *text, GString *out, GPtrArray *warnings);

/* The layout or script that a character left over points to, as advice; or NULL. */
const char *lm_keyboard_advice(gunichar character);

#pragma GCC visibility pop
