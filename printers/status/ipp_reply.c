#include "printers/status/ipp_reply.h"

#include <string.h>

enum { HEADER_SIZE = 8, PRINTER_STOPPED = 5 };

typedef struct {
    const guint8 *bytes;
    size_t size;
} Span;

/* RFC 8011 section 5.4.12. */
static const struct {
    const char *keyword;
    Reason reason;
} KEYWORDS[] = {
    {"media-empty", REASON_PAPER_OUT},  {"media-needed", REASON_PAPER_OUT},
    {"media-jam", REASON_PAPER_JAM},    {"marker-supply-empty", REASON_RIBBON_OUT},
    {"toner-empty", REASON_RIBBON_OUT}, {"cover-open", REASON_HEAD_OPEN},
    {"door-open", REASON_HEAD_OPEN},    {"interlock-open", REASON_HEAD_OPEN},
    {"paused", REASON_PAUSED},          {"moving-to-paused", REASON_PAUSED},
    {"offline", REASON_OFFLINE},        {"shutdown", REASON_OFFLINE},
};

static bool span_is(Span span, const char *text)
{
    return span.size == strlen(text) && memcmp(span.bytes, text, span.size) == 0;
}

/* Takes a two-byte length, and that many bytes, off the front of `rest`. */
static bool take_counted(Span *rest, Span *taken)
{
    if (rest->size < 2)
        return false;
    size_t size = (size_t)rest->bytes[0] << 8 | rest->bytes[1];
    if (rest->size - 2 < size)
        return false;
    *taken = (Span){rest->bytes + 2, size};
    *rest = (Span){taken->bytes + size, rest->size - 2 - size};
    return true;
}

/* A keyword that ends in -warning or -report does not stop the printer, and matches none. */
static unsigned keyword_reason(Span keyword)
{
    const size_t suffix = strlen("-error");
    if (keyword.size > suffix && span_is((Span){keyword.bytes + keyword.size - suffix, suffix}, "-error"))
        keyword.size -= suffix;
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS); i++)
        if (span_is(keyword, KEYWORDS[i].keyword))
            return KEYWORDS[i].reason;
    return 0;
}

static void keep_message(IppReply *reply, Span text)
{
    size_t size = MIN(text.size, sizeof reply->message - 1);
    for (size_t i = 0; i < size; i++)
        reply->message[i] = (char)(g_ascii_iscntrl(text.bytes[i]) ? ' ' : text.bytes[i]);
    const char *end = NULL;
    g_utf8_validate_len(reply->message, size, &end);
    reply->message[end - reply->message] = '\0';
}

static void keep_number(IppReply *reply, Span name, Span value, bool *stopped)
{
    guint32 raw = 0;
    memcpy(&raw, value.bytes, sizeof raw);
    gint32 number = (gint32)GUINT32_FROM_BE(raw);
    if (span_is(name, "job-id"))
        reply->job_id = number;
    else if (span_is(name, "job-state"))
        reply->job_state = number;
    else if (span_is(name, "job-impressions-completed"))
        reply->impressions = number;
    else if (span_is(name, "printer-state"))
        *stopped = number == PRINTER_STOPPED;
}

bool ipp_reply_parse(const guint8 *bytes, size_t size, IppReply *reply)
{
    if (size < HEADER_SIZE || bytes[0] < 1 || bytes[0] > 2)
        return false;
    *reply = (IppReply){.code = (unsigned)bytes[2] << 8 | bytes[3]};
    Span rest = {bytes + HEADER_SIZE, size - HEADER_SIZE};
    Span attribute = {bytes, 0};
    bool stopped = false;
    while (rest.size) {
        guint8 tag = *rest.bytes++;
        rest.size--;
        if (tag == IPP_TAG_END) {
            if (stopped && !reply->reasons)
                reply->reasons = REASON_FAULT;
            return true;
        }
        if (tag < IPP_TAG_FIRST_VALUE)
            continue;
        Span name;
        Span value;
        if (!take_counted(&rest, &name) || !take_counted(&rest, &value))
            return false;
        if (name.size) /* without a name, it is a further value of the same attribute */
            attribute = name;
        if ((tag == IPP_TAG_INTEGER || tag == IPP_TAG_ENUM) && value.size == sizeof(gint32))
            keep_number(reply, name, value, &stopped);
        else if (tag == IPP_TAG_KEYWORD && span_is(attribute, "printer-state-reasons"))
            reply->reasons |= keyword_reason(value);
        else if (tag == IPP_TAG_TEXT && span_is(name, "status-message"))
            keep_message(reply, value);
    }
    return false;
}
