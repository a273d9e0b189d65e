#include "printers/status/ipp_reply.h"

#include <string.h>

enum { HEADER_SIZE = 8, PRINTER_STOPPED = 5 };

typedef struct {
    const guint8 *bytes;
    size_t size;
} Span;

/* One value of an attribute, or the tag that begins a group, which has no name and no value. */
typedef struct {
    guint8 tag;
    Span name, value;
} Item;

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

/* Takes the next item off the front of `rest`. `item` holds the one before. */
static bool take_item(Span *rest, Item *item)
{
    if (!rest->size)
        return false;
    item->tag = *rest->bytes++;
    rest->size--;
    Span name = {0};
    if (item->tag < IPP_TAG_FIRST_VALUE)
        item->name = item->value = (Span){rest->bytes, 0};
    else if (!take_counted(rest, &name) || !take_counted(rest, &item->value))
        return false;
    if (name.size) /* without a name, it is a further value of the same attribute */
        item->name = name;
    return true;
}

static bool take_suffix(Span *span, const char *suffix)
{
    size_t size = strlen(suffix);
    bool found = span->size >= size && span_is((Span){span->bytes + span->size - size, size}, suffix);
    span->size -= found ? size : 0;
    return found;
}

static gint32 number_of(const Item *item)
{
    guint32 raw = 0;
    if ((item->tag == IPP_TAG_INTEGER || item->tag == IPP_TAG_ENUM) && item->value.size == sizeof raw)
        memcpy(&raw, item->value.bytes, sizeof raw);
    return (gint32)GUINT32_FROM_BE(raw);
}

static void keep_reason(IppReply *reply, Span keyword)
{
    bool mild = take_suffix(&keyword, "-warning") || take_suffix(&keyword, "-report");
    take_suffix(&keyword, "-error");
    reply->connecting |= span_is(keyword, "connecting-to-device");
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS); i++)
        if (span_is(keyword, KEYWORDS[i].keyword))
            *(mild ? &reply->warnings : &reply->reasons) |= KEYWORDS[i].reason;
}

static void keep_text(char kept[IPP_TEXT_SIZE], Span text)
{
    size_t size = MIN(text.size, IPP_TEXT_SIZE - 1);
    for (size_t i = 0; i < size; i++)
        kept[i] = (char)(g_ascii_iscntrl(text.bytes[i]) ? ' ' : text.bytes[i]);
    const char *end = NULL;
    g_utf8_validate_len(kept, size, &end);
    kept[end - kept] = '\0';
}

static void keep_of_job(IppReply *reply, const Item *item)
{
    Span value = item->value;
    if (span_is(item->name, "job-id"))
        reply->job_id = number_of(item);
    else if (span_is(item->name, "job-state"))
        reply->job_state = number_of(item);
    else if (span_is(item->name, "job-impressions-completed"))
        reply->impressions = number_of(item);
    else if (span_is(item->name, "time-at-processing"))
        reply->started_at = number_of(item);
    else if (span_is(item->name, "job-state-reasons")) {
        reply->queued_in_device |= span_is(value, "queued-in-device");
        reply->with_errors |= take_suffix(&value, "completed-with-errors");
    }
}

static void keep_of_printer(IppReply *reply, const Item *item)
{
    if (span_is(item->name, "printer-state-reasons"))
        keep_reason(reply, item->value);
    else if (span_is(item->name, "printer-state-message") && item->tag == IPP_TAG_TEXT)
        keep_text(reply->state_message, item->value);
    else if (span_is(item->name, "printer-is-accepting-jobs") && item->value.size == 1 && !*item->value.bytes)
        reply->reasons |= REASON_PAUSED;
    else if (span_is(item->name, "printer-error-policy"))
        reply->retries_at_once = span_is(item->value, "retry-current-job");
    else if (span_is(item->name, "cups-version"))
        reply->cups = true;
}

bool ipp_reply_parse(const guint8 *bytes, size_t size, IppReply *reply)
{
    if (size < HEADER_SIZE || bytes[0] < 1 || bytes[0] > 2)
        return false;
    *reply = (IppReply){.code = (unsigned)bytes[2] << 8 | bytes[3]};
    Span rest = {bytes + HEADER_SIZE, size - HEADER_SIZE};
    bool stopped = false;
    for (Item item = {0}; take_item(&rest, &item);) {
        if (item.tag == IPP_TAG_END) {
            if (stopped && !reply->reasons)
                reply->reasons = REASON_FAULT;
            return true;
        }
        if (span_is(item.name, "status-message") && item.tag == IPP_TAG_TEXT)
            keep_text(reply->message, item.value);
        stopped |= span_is(item.name, "printer-state") && number_of(&item) == PRINTER_STOPPED;
        keep_of_job(reply, &item);
        keep_of_printer(reply, &item);
    }
    return false;
}

gint32 ipp_reply_find_job(const guint8 *bytes, size_t size, const char *suffix)
{
    if (size < HEADER_SIZE)
        return 0;
    Span rest = {bytes + HEADER_SIZE, size - HEADER_SIZE};
    gint32 id = 0;
    bool named = false;
    for (Item item = {0}; !(id && named) && take_item(&rest, &item);) {
        if (item.tag < IPP_TAG_FIRST_VALUE) {
            id = 0;
            named = false;
        } else if (span_is(item.name, "job-id")) {
            id = number_of(&item);
        } else if (span_is(item.name, "job-name")) {
            named = take_suffix(&item.value, suffix);
        }
    }
    return named ? id : 0;
}
