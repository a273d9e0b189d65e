/* The apostrophe that keeps a CSV cell text in a spreadsheet. The writer and the reader share one rule,
 * so that every text comes back as it was, also one that begins with an apostrophe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whether a spreadsheet might take `text` for a formula, a number, a date or a truth value. */
bool guard_is_needed(const char *text, size_t length);

/* Whether `text` begins with a guard where none is expected: in a bare list, or in a workbook that was
 * saved from our CSV. Only ASCII counts, since a scanner on a French keyboard types '-à for 460. */
bool guard_is_stray(const char *text, size_t length);
