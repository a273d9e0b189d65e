/* A fuzzer is a file NAME_fuzz.c that defines the function below, and aborts when a property fails. Beside
 * it, tests/fuzz/run looks for:
 *
 *   NAME.seeds  a bash script, run from the project's root, that writes first inputs into the folder "$1"
 *   NAME.dict   a libFuzzer dictionary (optional) */
#pragma once

#include <glib.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Every refusal must be fit to put into JSON. */
static inline void fuzz_check_error(const GError *error)
{
    g_assert(error && *error->message && g_utf8_validate(error->message, -1, NULL));
}
