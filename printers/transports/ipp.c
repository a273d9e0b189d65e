/* ipp:// and ipps:// (RFC 8011). Each document is one IPP job.
 *
 * The other end may be a spooler such as CUPS. It calls a job completed once it has handed the bytes on, and
 * it may send a job again whole after a fault. So its jobs are only ever sent, and one that it begins again
 * is cancelled. */
#include <math.h>

#include "printers/transports/ipp_call.h"

enum { CLIENT_ERROR = 0x0400, NOT_FOUND = 0x0406, GONE = 0x0407, BAD_FORMAT = 0x040A, BAD_VALUE = 0x040B };
enum { SERVER_ERROR = 0x0500, UNAVAILABLE = 0x0502, TEMPORARY_ERROR = 0x0505, NOT_ACCEPTING = 0x0506 };
enum { BUSY = 0x0507, PORTRAIT = 3 };

#define RAW_FORMAT "application/vnd.cups-raw"

typedef struct {
    gint32 id; /* 0 when none is under way */
    gint64 sent_at;
    bool begun;        /* it has been seen in processing */
    gint32 started_at; /* the printer's time for that, if it gave one */
    bool lost_touch;
} Job;

typedef struct {
    IppReply printer; /* its last answer about itself */
    Job job;
} Ipp;

static bool is_spooler(const Link *link)
{
    return ((const Ipp *)link->state)->printer.cups || g_strcmp0(link_option(link, "spooler"), "true") == 0;
}

static IppOutcome ask(Link *link, IppOperation operation, gint32 job_id, const char *const *wanted,
                      IppReply *reply, GByteArray *body)
{
    g_autoptr(GByteArray) request = ipp_request_new(link, operation, job_id);
    for (size_t i = 0; wanted && wanted[i]; i++)
        ipp_add_text(request, IPP_TAG_KEYWORD, i ? "" : "requested-attributes", wanted[i]);
    ipp_add_tag(request, IPP_TAG_END);
    return ipp_call(link, request, reply, body);
}

static void note_refusal(Link *link, const IppReply *reply, const char *advice)
{
    status_set(&link->status, REASON_FAULT, "%s (IPP status 0x%04X)%s",
               *reply->message ? reply->message : "refused", reply->code, advice);
}

/* Brings the status up to date, and gives whether the printer can print. */
static bool look(Link *link)
{
    static const char *const WANTED[] = {"printer-state",
                                         "printer-state-reasons",
                                         "printer-state-message",
                                         "printer-is-accepting-jobs",
                                         "printer-error-policy",
                                         "cups-version",
                                         NULL};
    IppReply reply;
    if (ask(link, IPP_GET_PRINTER_ATTRIBUTES, 0, WANTED, &reply, NULL) != IPP_ANSWERED)
        return false;
    if (reply.code >= CLIENT_ERROR) {
        note_refusal(link, &reply, "");
        return false;
    }
    ((Ipp *)link->state)->printer = reply;
    link->settings.has_answered = !is_spooler(link);
    unsigned troubles = reply.reasons | reply.warnings;
    status_set(&link->status, troubles, "%s", troubles ? reply.state_message : "");
    return !reply.reasons;
}

/* It leaves the status as it is, which says why the job is given up. */
static void cancel(Link *link, gint32 job_id)
{
    PrinterStatus status = link->status;
    IppReply reply;
    ask(link, IPP_CANCEL_JOB, job_id, NULL, &reply, NULL);
    link->status = status;
}

/* The end of the name of each job for this printer. A hash keeps the name within IPP's 255 bytes. */
static char *job_suffix(const Link *link)
{
    return link->name ? g_strdup_printf(" (lotmark %08x)", g_str_hash(link->name)) : g_strdup("");
}

/* Labels that count as unknown must not wait in a queue, because a user may have them printed again.
 * Gives whether none do. */
static bool cancel_leftovers(Link *link)
{
    static const char *const WANTED[] = {"job-id", "job-name", NULL};
    g_autoptr(GByteArray) body = g_byte_array_new();
    IppReply reply;
    IppOutcome outcome = ask(link, IPP_GET_JOBS, 0, WANTED, &reply, body);
    if (outcome == IPP_NOT_MADE || outcome == IPP_LOST)
        return false;
    g_autofree char *suffix = job_suffix(link);
    gint32 leftover = link->name ? ipp_reply_find_job(body->data, body->len, suffix) : 0;
    link->settings.interrupted = leftover != 0;
    if (!leftover)
        return true;
    status_set(&link->status, REASON_STALLED, "its job %d, whose labels are unknown, is being cancelled",
               leftover);
    cancel(link, leftover);
    return false;
}

static bool ipp_ready(Link *link)
{
    return (!link->settings.interrupted || cancel_leftovers(link)) && look(link);
}

static void ipp_hang_up(Link *link)
{
    Job *job = &((Ipp *)link->state)->job;
    if (!job->id)
        return;
    cancel(link, job->id);
    link->settings.interrupted = true;
    *job = (Job){0};
}

/* Without these, CUPS turns and scales each page to fit the queue's usual paper. */
static void add_page_size(GByteArray *request, const Document *document)
{
    ipp_add_tag(request, IPP_TAG_JOB);
    ipp_add_text(request, IPP_TAG_COLLECTION, "media-col", "");
    ipp_add_text(request, IPP_TAG_MEMBER, "", "media-size");
    ipp_add_text(request, IPP_TAG_COLLECTION, "", "");
    ipp_add_text(request, IPP_TAG_MEMBER, "", "x-dimension");
    ipp_add_number(request, IPP_TAG_INTEGER, "", (gint32)lround(document->width_mm * 100));
    ipp_add_text(request, IPP_TAG_MEMBER, "", "y-dimension");
    ipp_add_number(request, IPP_TAG_INTEGER, "", (gint32)lround(document->height_mm * 100));
    ipp_add_text(request, IPP_TAG_COLLECTION_END, "", "");
    ipp_add_text(request, IPP_TAG_COLLECTION_END, "", "");
    ipp_add_text(request, IPP_TAG_KEYWORD, "print-scaling", "none");
    ipp_add_number(request, IPP_TAG_ENUM, "orientation-requested", PORTRAIT);
}

static IppOutcome submit(Link *link, const Document *document, bool with_size, IppReply *reply)
{
    const char *format = link_option(link, "format");
    g_autofree char *suffix = job_suffix(link);
    g_autofree char *name = g_strconcat(document->name, suffix, NULL);
    g_autoptr(GByteArray) request = ipp_request_new(link, IPP_PRINT_JOB, 0);
    ipp_add_text(request, IPP_TAG_NAME, "job-name", name);
    ipp_add_text(request, IPP_TAG_MEDIA_TYPE, "document-format",
                 format ? format : link->language->ipp_format);
    if (with_size)
        add_page_size(request, document);
    ipp_add_tag(request, IPP_TAG_END);
    g_byte_array_append(request, g_bytes_get_data(document->bytes, NULL),
                        (guint)g_bytes_get_size(document->bytes));
    return ipp_call(link, request, reply, NULL);
}

static Fate refusal_fate(Link *link, const IppReply *reply)
{
    if (reply->code == BUSY)
        return FATE_UNSENT;
    if (reply->code != BAD_FORMAT && reply->code != BAD_VALUE)
        note_refusal(link, reply, "");
    else if (is_spooler(link))
        note_refusal(link, reply, ". For a raw queue, add ?format=" RAW_FORMAT " to the address");
    else
        note_refusal(link, reply, ". Add ?format=TYPE to the address, with a format that it takes");
    if (reply->code == UNAVAILABLE || reply->code == TEMPORARY_ERROR || reply->code == NOT_ACCEPTING)
        return FATE_UNSENT;
    return reply->code < SERVER_ERROR ? FATE_FAILED : FATE_UNKNOWN;
}

static Fate ipp_send(Link *link, const Document *document)
{
    IppReply reply;
    bool sized = document->width_mm > 0;
    IppOutcome outcome = submit(link, document, sized, &reply);
    /* A printer that knows only named sizes then uses the paper that it has. */
    if (sized && outcome == IPP_ANSWERED && reply.code == BAD_VALUE)
        outcome = submit(link, document, false, &reply);
    link->settings.interrupted = outcome == IPP_LOST;
    if (outcome != IPP_ANSWERED)
        return outcome == IPP_NOT_MADE ? FATE_UNSENT : outcome == IPP_FORBIDDEN ? FATE_FAILED : FATE_UNKNOWN;
    link->status = (PrinterStatus){.busy = true};
    if (reply.code >= CLIENT_ERROR)
        return refusal_fate(link, &reply);
    ((Ipp *)link->state)->job = (Job){.id = MAX(reply.job_id, 0), .sent_at = link_now()};
    return reply.job_id > 0 ? FATE_PENDING : FATE_SENT;
}

/* Whether a spooler has begun the job again, or is about to, or may have done so unseen. */
static bool is_restarted(const Link *link, const IppReply *now)
{
    const Ipp *ipp = link->state;
    const Job *job = &ipp->job;
    if (now->job_state == IPP_JOB_PENDING || now->job_state == IPP_JOB_HELD)
        return job->begun || now->started_at || now->impressions;
    if (job->started_at ? now->started_at != job->started_at : job->lost_touch)
        return true;
    /* Such a retry can pass between two looks. CUPS counts one page for each try at a job that it does not
     * convert. */
    return ipp->printer.retries_at_once && link->language->write && now->impressions > 1;
}

/* FATE_PENDING unless the job has ended. */
static Fate end_of_job(Link *link, const IppReply *job)
{
    bool aborted = job->job_state == IPP_JOB_ABORTED;
    if (job->code == NOT_FOUND || job->code == GONE) {
        status_set(&link->status, 0, "the printer no longer knows the job");
        return FATE_UNKNOWN;
    }
    /* A printer need not count its impressions, and someone may have cancelled the job halfway. */
    if (aborted || job->job_state == IPP_JOB_CANCELLED) {
        status_set(&link->status, 0, "the job was %s at the printer", aborted ? "aborted" : "cancelled");
        return aborted && job->impressions == 0 && !is_spooler(link) ? FATE_FAILED : FATE_UNKNOWN;
    }
    if (is_spooler(link) && job->job_state && is_restarted(link, job)) {
        status_set(&link->status, 0, "the queue was interrupted in the job, and may have sent labels twice");
        ipp_hang_up(link);
        return FATE_UNKNOWN;
    }
    if (job->job_state != IPP_JOB_COMPLETED)
        return FATE_PENDING;
    status_set(&link->status, 0, "%s", job->with_errors ? "the job completed with errors" : "");
    if (job->with_errors)
        return FATE_UNKNOWN;
    return is_spooler(link) || job->queued_in_device ? FATE_SENT : FATE_CONFIRMED;
}

static void note_waiting(Link *link, const IppReply *job)
{
    const Ipp *ipp = link->state;
    bool late = link_now() - ipp->job.sent_at > link->settings.timing.queue_ms;
    bool calm = job->job_state && look(link) && !link->status.reasons;
    if (!job->job_state)
        status_set(&link->status, REASON_NO_ANSWER, "it does not tell the job's state");
    else if (calm && (job->job_state == IPP_JOB_HELD || job->job_state == IPP_JOB_STOPPED))
        status_set(&link->status, REASON_PAUSED, "the job is held at the printer");
    else if (calm && late && ipp->printer.connecting)
        status_set(&link->status, REASON_OFFLINE, "the queue cannot reach its printer");
    else if (calm && late && is_spooler(link) && link->language->write &&
             job->job_state == IPP_JOB_PROCESSING)
        status_set(&link->status, REASON_STALLED, "check its paper, ribbon and head");
    link->status.busy = true;
}

static Fate ipp_follow(Link *link)
{
    Job *job = &((Ipp *)link->state)->job;
    link_pause(link, link->settings.timing.settle_ms);
    IppReply now;
    if (ask(link, IPP_GET_JOB_ATTRIBUTES, job->id, NULL, &now, NULL) != IPP_ANSWERED) {
        job->lost_touch = true;
        return FATE_PENDING;
    }
    Fate fate = end_of_job(link, &now);
    if (fate != FATE_PENDING) {
        *job = (Job){0};
        return fate;
    }
    if (now.job_state == IPP_JOB_PROCESSING) {
        job->begun = true;
        job->started_at = now.started_at;
    }
    job->lost_touch &= !now.job_state;
    note_waiting(link, &now);
    return FATE_PENDING;
}

static bool ipp_init(Link *link, GError **error)
{
    const char *host = g_uri_get_host(link->uri);
    const char *pin = link_option(link, "pin");
    if (!host || !*host || g_uri_get_port(link->uri) == 0)
        return link_refuse(error,
                           "An IPP address looks like ipp://HOST/ipp/print or ipp://HOST:631/printers/NAME.");
    if (pin && (!ipp_is_secure(link) || !g_regex_match_simple("^[A-Za-z0-9+/]{43}=\\z", pin, 0, 0)))
        return link_refuse(error, "pin is for ipps: the SHA-256 of the printer's public key, in base64.");
    const char *spooler = link_option(link, "spooler");
    if (spooler && !g_str_equal(spooler, "true"))
        return link_refuse(error, "spooler is true or left out, not \"%s\".", spooler);
    return true;
}

const Transport ipp_transport = {
    .schemes = (const char *const[]){"ipp", "ipps", NULL},
    .options = (const char *const[]){"format", "pin", "spooler", NULL},
    .signs_in = true,
    .state_size = sizeof(Ipp),
    .init = ipp_init,
    .ready = ipp_ready,
    .send = ipp_send,
    .follow = ipp_follow,
    .hang_up = ipp_hang_up,
};
