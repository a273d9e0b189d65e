#include "printers/status/ipp_reply.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    IppReply reply;
    ipp_reply_find_job(data, size, " on line-1");
    if (!ipp_reply_parse(data, size, &reply))
        return 0;
    /* The message goes into JSON, the log and terminals. */
    PrinterStatus status;
    status_set(&status, reply.reasons, "%s %s", reply.message, reply.state_message);
    g_autofree char *words = status_words(&status);
    g_assert(g_utf8_validate(words, -1, NULL));
    for (const char *at = words; *at; at++)
        g_assert(!g_ascii_iscntrl(*at));
    return 0;
}
