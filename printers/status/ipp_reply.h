/* Reads an IPP response (RFC 8010) for the few attributes that printing needs. No I/O. */
#pragma once

#include "printers/status/status.h"

/* Value tags, RFC 8010 section 3.5. */
enum {
    IPP_TAG_OPERATION = 0x01,
    IPP_TAG_JOB = 0x02,
    IPP_TAG_END = 0x03,
    IPP_TAG_FIRST_VALUE = 0x10,
    IPP_TAG_INTEGER = 0x21,
    IPP_TAG_ENUM = 0x23,
    IPP_TAG_COLLECTION = 0x34,
    IPP_TAG_COLLECTION_END = 0x37,
    IPP_TAG_TEXT = 0x41,
    IPP_TAG_NAME = 0x42,
    IPP_TAG_KEYWORD = 0x44,
    IPP_TAG_URI = 0x45,
    IPP_TAG_CHARSET = 0x47,
    IPP_TAG_LANGUAGE = 0x48,
    IPP_TAG_MEDIA_TYPE = 0x49,
    IPP_TAG_MEMBER = 0x4A,
};

/* RFC 8011 section 5.3.7. */
enum {
    IPP_JOB_PENDING = 3,
    IPP_JOB_HELD = 4,
    IPP_JOB_PROCESSING = 5,
    IPP_JOB_STOPPED = 6,
    IPP_JOB_CANCELLED = 7,
    IPP_JOB_ABORTED = 8,
    IPP_JOB_COMPLETED = 9
};

enum { IPP_TEXT_SIZE = 120 };

/* Texts are valid UTF-8 without control characters. What the response lacks is 0 or empty. */
typedef struct {
    unsigned code;               /* status-code; below 0x100 is success */
    char message[IPP_TEXT_SIZE]; /* status-message */

    gint32 job_id, job_state;
    gint32 impressions;    /* job-impressions-completed */
    gint32 started_at;     /* time-at-processing */
    bool queued_in_device; /* the job has been handed on to something that reports nothing */
    bool with_errors;      /* the job has completed, but not well */

    unsigned reasons;  /* from printer-state and printer-state-reasons: these stop the printer */
    unsigned warnings; /* the reasons that end in -warning or -report, which need not stop it */
    bool connecting;   /* a spooler is trying to reach its printer */
    char state_message[IPP_TEXT_SIZE];
    bool cups;
    bool retries_at_once; /* CUPS's error policy is retry-current-job */
} IppReply;

/* False when the bytes are not a whole response. */
bool ipp_reply_parse(const guint8 *bytes, size_t size, IppReply *reply);

/* In a response to Get-Jobs, the id of the first job whose name ends in `suffix`; 0 when there is none. */
gint32 ipp_reply_find_job(const guint8 *bytes, size_t size, const char *suffix);
