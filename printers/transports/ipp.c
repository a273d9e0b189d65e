/* ipp:// and ipps:// (RFC 8010 and 8011), through libcurl. Each document is one IPP job. */
#include <curl/curl.h>
#include <string.h>

#include "printers/status/ipp_reply.h"
#include "printers/transports/transport.h"

enum { USUAL_PORT = 631, LARGEST_REPLY = 1 << 20, HTTP_OK = 200 };
enum { PRINT_JOB = 0x0002, GET_JOB_ATTRIBUTES = 0x0009, GET_PRINTER_ATTRIBUTES = 0x000B };
enum { CLIENT_ERROR = 0x0400, NOT_FOUND = 0x0406, GONE = 0x0407, SERVER_ERROR = 0x0500 };
enum { UNAVAILABLE = 0x0502, TEMPORARY_ERROR = 0x0505, NOT_ACCEPTING = 0x0506, BUSY = 0x0507 };

typedef struct {
    gint32 job_id;
} Ipp;

typedef enum {
    CALL_ANSWERED,
    CALL_NOT_MADE, /* it did not reach the printer, or was turned away at the door */
    CALL_LOST,     /* the printer may have acted on it */
} Call;

static void add_counted(GByteArray *request, const void *bytes, size_t size)
{
    guint16 length = GUINT16_TO_BE((guint16)size);
    g_byte_array_append(request, (const guint8 *)&length, sizeof length);
    g_byte_array_append(request, bytes, (guint16)size);
}

static void add_value(GByteArray *request, guint8 tag, const char *name, const void *value, size_t size)
{
    g_byte_array_append(request, &tag, 1);
    add_counted(request, name, strlen(name));
    add_counted(request, value, size);
}

static void add_text(GByteArray *request, guint8 tag, const char *name, const char *text)
{
    add_value(request, tag, name, text, strlen(text));
}

static void end_attributes(GByteArray *request)
{
    g_byte_array_append(request, &(guint8){IPP_TAG_END}, 1);
}

static char *address_with(const Link *link, const char *scheme)
{
    int port = g_uri_get_port(link->uri);
    return g_uri_join(G_URI_FLAGS_NONE, scheme, NULL, g_uri_get_host(link->uri), port < 0 ? USUAL_PORT : port,
                      g_uri_get_path(link->uri), NULL, NULL);
}

static bool is_secure(const Link *link)
{
    return g_str_equal(g_uri_get_scheme(link->uri), "ipps");
}

static GByteArray *request_new(const Link *link, guint8 operation)
{
    const guint8 header[] = {1, 1, 0, operation, 0, 0, 0, 1, IPP_TAG_OPERATION};
    GByteArray *request = g_byte_array_append(g_byte_array_new(), header, sizeof header);
    g_autofree char *uri = address_with(link, g_uri_get_scheme(link->uri));
    add_text(request, IPP_TAG_CHARSET, "attributes-charset", "utf-8");
    add_text(request, IPP_TAG_LANGUAGE, "attributes-natural-language", "en");
    add_text(request, IPP_TAG_URI, "printer-uri", uri);
    if (operation == GET_JOB_ATTRIBUTES) {
        guint32 id = GUINT32_TO_BE((guint32)((const Ipp *)link->state)->job_id);
        add_value(request, IPP_TAG_INTEGER, "job-id", &id, sizeof id);
    }
    add_text(request, IPP_TAG_NAME, "requesting-user-name", "lotmark");
    return request;
}

static size_t collect(char *bytes, size_t size, size_t count, void *user)
{
    GByteArray *body = user;
    if (body->len + size * count > LARGEST_REPLY)
        return 0;
    g_byte_array_append(body, (const guint8 *)bytes, (guint)(size * count));
    return size * count;
}

static int check_stop(void *stop, G_GNUC_UNUSED curl_off_t to_read, G_GNUC_UNUSED curl_off_t read,
                      G_GNUC_UNUSED curl_off_t to_write, G_GNUC_UNUSED curl_off_t written)
{
    return g_cancellable_is_cancelled(stop);
}

static bool set_connection(CURL *curl, const Link *link, int timeout_ms)
{
    g_autofree char *url = address_with(link, is_secure(link) ? "https" : "http");
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)link->settings.timing.connect_ms);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)timeout_ms);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_stop);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, link->settings.stop);
    if (!link_option(link, "pin"))
        return true;
    /* Most printers sign their own certificate. Its key then stands in for an authority. */
    g_autofree char *pin = g_strconcat("sha256//", link_option(link, "pin"), NULL);
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYPEER, 0L);
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYHOST, 0L);
    return curl_easy_setopt(curl, CURLOPT_PINNEDPUBLICKEY, pin) == CURLE_OK;
}

/* Each call has a connection of its own: when a reused one dies, libcurl repeats the request, which could
 * print a job twice. Unless the call is answered, the link's status says why not. */
static Call call(Link *link, const GByteArray *request, int timeout_ms, IppReply *reply)
{
    g_autoptr(GByteArray) body = g_byte_array_new();
    struct curl_slist *headers =
        curl_slist_append(curl_slist_append(NULL, "Content-Type: application/ipp"), "Expect:");
    CURL *curl = curl_easy_init();
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->data);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)request->len);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, body);
    CURLcode result = set_connection(curl, link, timeout_ms) ? curl_easy_perform(curl) : CURLE_NOT_BUILT_IN;
    long http = 0;
    long sent = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &http);
    curl_easy_getinfo(curl, CURLINFO_REQUEST_SIZE, &sent);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);

    if (http == HTTP_OK && ipp_reply_parse(body->data, body->len, reply))
        return CALL_ANSWERED;
    if (http > HTTP_OK)
        status_set(&link->status, REASON_OFFLINE, "the address answers with HTTP status %ld", http);
    else
        status_set(&link->status, REASON_OFFLINE, "%s",
                   result ? curl_easy_strerror(result) : "the answer is not IPP");
    return !sent || http / 100 == 4 ? CALL_NOT_MADE : CALL_LOST;
}

static void note_refusal(Link *link, const IppReply *reply)
{
    status_set(&link->status, REASON_FAULT, "%s (IPP status 0x%04X)",
               *reply->message ? reply->message : "refused", reply->code);
}

static bool ipp_ready(Link *link)
{
    g_autoptr(GByteArray) request = request_new(link, GET_PRINTER_ATTRIBUTES);
    add_text(request, IPP_TAG_KEYWORD, "requested-attributes", "printer-state");
    add_text(request, IPP_TAG_KEYWORD, "", "printer-state-reasons");
    end_attributes(request);
    IppReply reply;
    if (call(link, request, link->settings.timing.connect_ms + link->settings.timing.reply_ms, &reply) !=
        CALL_ANSWERED)
        return false;
    link->settings.has_answered = true;
    link->status = (PrinterStatus){.reasons = reply.reasons};
    if (reply.code >= CLIENT_ERROR)
        note_refusal(link, &reply);
    return !link->status.reasons;
}

static Fate ipp_send(Link *link, const Document *document)
{
    const char *format = link_option(link, "format");
    g_autoptr(GByteArray) request = request_new(link, PRINT_JOB);
    add_text(request, IPP_TAG_NAME, "job-name", document->name);
    add_text(request, IPP_TAG_MEDIA_TYPE, "document-format", format ? format : link->language->ipp_format);
    end_attributes(request);
    g_byte_array_append(request, g_bytes_get_data(document->bytes, NULL),
                        (guint)g_bytes_get_size(document->bytes));

    IppReply reply;
    Call outcome = call(link, request, link->settings.timing.transfer_ms, &reply);
    if (outcome != CALL_ANSWERED)
        return outcome == CALL_NOT_MADE ? FATE_UNSENT : FATE_UNKNOWN;
    link->status = (PrinterStatus){.busy = true};
    if (reply.code < CLIENT_ERROR) {
        ((Ipp *)link->state)->job_id = reply.job_id;
        return reply.job_id > 0 ? FATE_PENDING : FATE_SENT;
    }
    if (reply.code == BUSY)
        return FATE_UNSENT;
    note_refusal(link, &reply);
    if (reply.code == UNAVAILABLE || reply.code == TEMPORARY_ERROR || reply.code == NOT_ACCEPTING)
        return FATE_UNSENT;
    return reply.code < SERVER_ERROR ? FATE_FAILED : FATE_UNKNOWN;
}

static Fate job_fate(Link *link, const IppReply *job)
{
    if (job->code == NOT_FOUND || job->code == GONE) {
        status_set(&link->status, 0, "the printer no longer knows the job");
        return FATE_UNKNOWN;
    }
    if (job->job_state == IPP_JOB_COMPLETED) {
        link->status = (PrinterStatus){0};
        return FATE_CONFIRMED;
    }
    /* A printer need not count its impressions, and someone may have cancelled the job halfway. */
    if (job->job_state == IPP_JOB_CANCELLED || job->job_state == IPP_JOB_ABORTED) {
        bool aborted = job->job_state == IPP_JOB_ABORTED;
        status_set(&link->status, 0, "the job was %s at the printer", aborted ? "aborted" : "cancelled");
        return aborted && job->impressions == 0 ? FATE_FAILED : FATE_UNKNOWN;
    }
    if (!job->job_state)
        status_set(&link->status, REASON_NO_ANSWER, "it does not tell the job's state");
    else if (ipp_ready(link) && (job->job_state == IPP_JOB_HELD || job->job_state == IPP_JOB_STOPPED))
        status_set(&link->status, REASON_PAUSED, "the job is held at the printer");
    link->status.busy = true;
    return FATE_PENDING;
}

static Fate ipp_follow(Link *link)
{
    link_pause(link, link->settings.timing.settle_ms);
    g_autoptr(GByteArray) request = request_new(link, GET_JOB_ATTRIBUTES);
    end_attributes(request);
    IppReply job;
    if (call(link, request, link->settings.timing.connect_ms + link->settings.timing.reply_ms, &job) !=
        CALL_ANSWERED)
        return FATE_PENDING;
    return job_fate(link, &job);
}

static bool ipp_init(Link *link, GError **error)
{
    const char *host = g_uri_get_host(link->uri);
    const char *pin = link_option(link, "pin");
    if (!host || !*host || g_uri_get_port(link->uri) == 0)
        return link_refuse(error,
                           "An IPP address looks like ipp://HOST/ipp/print or ipp://HOST:631/printers/NAME.");
    if (pin && (!is_secure(link) || !g_regex_match_simple("^[A-Za-z0-9+/]{43}=\\z", pin, 0, 0)))
        return link_refuse(error, "pin is for ipps: the SHA-256 of the printer's public key, in base64.");
    return true;
}

const Transport ipp_transport = {
    .schemes = (const char *const[]){"ipp", "ipps", NULL},
    .options = (const char *const[]){"format", "pin", NULL},
    .state_size = sizeof(Ipp),
    .init = ipp_init,
    .ready = ipp_ready,
    .send = ipp_send,
    .follow = ipp_follow,
};
