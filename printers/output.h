/* Turns drawings into the bytes of a printer language or a file format, with the settings' rotation,
 * offset and stock. Labels of different templates and sizes may share an output. One thread at a time. */
#pragma once

#include "printers/language.h"

typedef struct Output Output;

/* Draw for it at `settings->dpi`. */
Output *output_new(const Language *language, const PrintSettings *settings);
void output_free(Output *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Output, output_free)

/* Fails, adding nothing, when the offset would cut the label, when the label does not fit the stock, or
 * for a second label in a format that holds one. */
bool output_add(Output *output, const Drawing *drawing, GError **error);

/* The free places on the current sheet, or in the current row of a roll. */
int output_room(const Output *output);

/* The sheet or row of the last label. */
const Page *output_page(const Output *output);

/* The count of bytes made so far, for setting a limit. It may lag by a few megabytes. */
size_t output_size(const Output *output);

/* Ends the output and gives all of it to the caller. Nothing can be added after it. */
GBytes *output_finish(Output *output);

/* In bytes, of a finished output; 0 for a language of pages. */
size_t output_largest_bitmap(const Output *output);

/* A complete output of one label. */
GBytes *output_one(const Language *language, const PrintSettings *settings, const Drawing *drawing,
                   GError **error);
