#include "printers/status/dialect.h"

#include <string.h>

enum { STX = 2, ETX = 3 };

/* The members of the first two lines of the answer to ~HS. The third holds a password and is never read. */
enum {
    HS1_PAPER_OUT = 1,
    HS1_PAUSED = 2,
    HS1_FORMATS = 4,
    HS1_FULL = 5,
    HS1_DIAGNOSTIC = 6,
    HS1_PARTIAL = 7
};
enum { HS1_RAM_CORRUPT = 9, HS1_TOO_HOT = 11, HS1_FIELDS = 12 };
enum {
    HS2_HEAD_OPEN = 2,
    HS2_RIBBON_OUT = 3,
    HS2_THERMAL_TRANSFER = 4,
    HS2_LABELS_LEFT = 8,
    HS2_FIELDS = 11
};

typedef struct {
    size_t count;
    bool set[HS1_FIELDS]; /* whether the member holds anything but zeros */
} Line;

/* Reads the next whole STX ... ETX, and moves `*at` past it. */
static bool next_line(const guint8 **at, const guint8 *end, Line *line)
{
    bool inside = false;
    while (*at < end) {
        guint8 byte = *(*at)++;
        if (byte == STX) {
            *line = (Line){.count = 1};
            inside = true;
        } else if (!inside) {
            continue;
        } else if (byte == ETX) {
            return true;
        } else if (byte == ',') {
            line->count++;
        } else if (byte != '0' && byte != ' ' && line->count <= HS1_FIELDS) {
            line->set[line->count - 1] = true;
        }
    }
    return false;
}

static unsigned zpl_reasons(const bool *first, const bool *second)
{
    /* A direct thermal printer has no ribbon, and may say so. */
    bool ribbon_out = second[HS2_RIBBON_OUT] && second[HS2_THERMAL_TRANSFER];
    return (first[HS1_PAPER_OUT] ? REASON_PAPER_OUT : 0) | (first[HS1_PAUSED] ? REASON_PAUSED : 0) |
           (first[HS1_RAM_CORRUPT] ? REASON_FAULT : 0) | (first[HS1_TOO_HOT] ? REASON_TOO_HOT : 0) |
           (second[HS2_HEAD_OPEN] ? REASON_HEAD_OPEN : 0) | (ribbon_out ? REASON_RIBBON_OUT : 0);
}

/* Lines are told apart by their lengths, so the tail of an earlier answer does no harm. The last answer
 * counts. */
static bool zpl_parse(const guint8 *reply, size_t size, PrinterStatus *status)
{
    bool whole = false;
    Line first = {0};
    Line second = {0};
    Line third = {0};
    for (const guint8 *at = reply; size && next_line(&at, reply + size, &third);
         first = second, second = third) {
        if (first.count < HS1_FIELDS || second.count < HS2_FIELDS || third.count >= HS2_FIELDS)
            continue;
        *status = (PrinterStatus){
            .reasons = zpl_reasons(first.set, second.set),
            .busy = first.set[HS1_FORMATS] || first.set[HS1_FULL] || second.set[HS2_LABELS_LEFT],
            .partial = first.set[HS1_PARTIAL],
        };
        if (first.set[HS1_DIAGNOSTIC]) {
            status_set(status, status->reasons | REASON_FAULT, "it is in diagnostic mode");
            status->garbles = true;
        }
        whole = true;
    }
    return whole;
}

/* The answer to ~HQES has a line such as "ERRORS: 1 00000000 00000005". The last answer counts. */
static bool zpl_parse_faults(const guint8 *reply, size_t size, unsigned *reasons)
{
    static const struct {
        unsigned bit, reason;
    } FLAGS[] = {{0x1, REASON_PAPER_OUT}, {0x2, REASON_RIBBON_OUT},   {0x4, REASON_HEAD_OPEN},
                 {0x10, REASON_TOO_HOT},  {0x1000, REASON_PAPER_JAM}, {0x10000, REASON_PAUSED}};
    g_autofree char *text = g_strndup((const char *)reply, size);
    g_autoptr(GRegex) pattern =
        g_regex_new(".*ERRORS:\\s*([01]) +[0-9A-F]{8} +([0-9A-F]{8})", G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!text || !g_regex_match(pattern, text, G_REGEX_MATCH_ANCHORED, &match))
        return false;
    g_auto(GStrv) parts = g_match_info_fetch_all(match);
    guint64 bits = g_ascii_strtoull(parts[2], NULL, 16);
    *reasons = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(FLAGS); i++)
        *reasons |= bits & FLAGS[i].bit ? FLAGS[i].reason : 0;
    if (!*reasons && *parts[1] == '1')
        *reasons = REASON_FAULT;
    return true;
}

static bool tspl_parse(const guint8 *reply, size_t size, PrinterStatus *status)
{
    enum { PRINTING = 0x20 };
    static const unsigned BITS[8] = {REASON_HEAD_OPEN,  REASON_PAPER_JAM, REASON_PAPER_OUT,
                                     REASON_RIBBON_OUT, REASON_PAUSED,    0,
                                     REASON_FAULT,      REASON_FAULT};
    if (!size)
        return false;
    unsigned flags = reply[size - 1];
    *status = (PrinterStatus){.busy = flags & PRINTING};
    for (size_t bit = 0; bit < G_N_ELEMENTS(BITS); bit++)
        if (flags & 1U << bit)
            status->reasons |= BITS[bit];
    return true;
}

/* TSPL and EPL count a bitmap's raw bytes, so no command can end one early. Empty lines fill it up, and
 * without its print command it never comes out. */
static const Dialect DIALECTS[] = {
    {.language = "zpl",
     .query = "~HS",
     .parse = zpl_parse,
     .fault_query = "~HQES",
     .parse_faults = zpl_parse_faults,
     .discard = "~JX"},
    {.language = "tspl",
     .query = "\x1b!?",
     .parse = tspl_parse,
     .blind_when_peeling = true,
     .discard = "\r\n",
     .fills = true},
    {.language = "epl", .discard = "\n", .fills = true},
};

const Dialect *dialect_find(const char *language)
{
    static const Dialect NONE = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(DIALECTS); i++)
        if (g_strcmp0(DIALECTS[i].language, language) == 0)
            return &DIALECTS[i];
    return &NONE;
}
