/* Reads an IPP response (RFC 8010) for the few attributes that printing needs. No I/O. */
#pragma once

#include "printers/status/status.h"

/* Value tags, RFC 8010 section 3.5. */
enum {
    IPP_TAG_OPERATION = 0x01,
    IPP_TAG_END = 0x03,
    IPP_TAG_FIRST_VALUE = 0x10,
    IPP_TAG_INTEGER = 0x21,
    IPP_TAG_ENUM = 0x23,
    IPP_TAG_TEXT = 0x41,
    IPP_TAG_NAME = 0x42,
    IPP_TAG_KEYWORD = 0x44,
    IPP_TAG_URI = 0x45,
    IPP_TAG_CHARSET = 0x47,
    IPP_TAG_LANGUAGE = 0x48,
    IPP_TAG_MEDIA_TYPE = 0x49,
};

/* RFC 8011 section 5.3.7. */
enum {
    IPP_JOB_HELD = 4,
    IPP_JOB_STOPPED = 6,
    IPP_JOB_CANCELLED = 7,
    IPP_JOB_ABORTED = 8,
    IPP_JOB_COMPLETED = 9
};

typedef struct {
    unsigned code;     /* status-code; below 0x100 is success */
    char message[120]; /* status-message, as valid UTF-8 without control characters */
    gint32 job_id;     /* these three are 0 when absent */
    gint32 job_state;
    gint32 impressions; /* job-impressions-completed */
    unsigned reasons;   /* from printer-state and printer-state-reasons */
} IppReply;

/* False when the bytes are not a whole response. */
bool ipp_reply_parse(const guint8 *bytes, size_t size, IppReply *reply);
