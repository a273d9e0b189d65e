/* A printer's answers to ZPL's and TSPL's status queries. */
#include "printers/status/dialect.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *languages[] = {"zpl", "tspl"};
    for (size_t i = 0; i < G_N_ELEMENTS(languages); i++) {
        const Dialect *dialect = dialect_find(languages[i]);
        PrinterStatus status = {.reasons = REASON_OFFLINE};
        bool begun = dialect->parse(data, size / 2, &status);
        bool whole = dialect->parse(data, size, &status);
        /* More bytes never undo an answer, and only an answer replaces the status. */
        g_assert(whole || !begun);
        g_assert(whole == !(status.reasons & REASONS_OUT_OF_TOUCH));
        /* The answer to ~HS holds a password, so none of its text may be passed on. */
        g_assert(!*status.detail || g_str_equal(status.detail, "it is in diagnostic mode"));
        unsigned faults = 0;
        if (dialect->parse_faults && dialect->parse_faults(data, size, &faults))
            g_assert(!(faults & REASONS_OUT_OF_TOUCH));
        g_autofree char *words = status_words(&status);
        g_assert(*words && g_str_is_ascii(words));
    }
    return 0;
}
