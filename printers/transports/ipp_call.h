/* One IPP request and its response (RFC 8010), through libcurl. Private to this folder. */
#pragma once

#include "printers/status/ipp_reply.h"
#include "printers/transports/transport.h"

typedef enum {
    IPP_PRINT_JOB = 0x02,
    IPP_CANCEL_JOB = 0x08,
    IPP_GET_JOB_ATTRIBUTES = 0x09,
    IPP_GET_JOBS = 0x0A,
    IPP_GET_PRINTER_ATTRIBUTES = 0x0B,
} IppOperation;

typedef enum {
    IPP_ANSWERED,
    IPP_NOT_MADE,  /* it did not reach the printer, or was turned away at the door */
    IPP_FORBIDDEN, /* the user or the password is missing or wrong */
    IPP_LOST,      /* the printer may have acted on it */
} IppOutcome;

/* A request with the attributes that all have, and with `job_id` unless that is 0. The caller owns it. */
GByteArray *ipp_request_new(const Link *link, IppOperation operation, gint32 job_id);

/* An empty name makes it a further value of the attribute before. */
void ipp_add_text(GByteArray *request, guint8 tag, const char *name, const char *text);
void ipp_add_number(GByteArray *request, guint8 tag, const char *name, gint32 number);

/* Begins a group of attributes, or with IPP_TAG_END ends the last. */
void ipp_add_tag(GByteArray *request, guint8 tag);

/* Unless the call is answered, the link's status says why not. `body`, which may be NULL, gets the response.
 */
IppOutcome ipp_call(Link *link, const GByteArray *request, IppReply *reply, GByteArray *body);

bool ipp_is_secure(const Link *link);
