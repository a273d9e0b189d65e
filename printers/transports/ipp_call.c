#include "printers/transports/ipp_call.h"

#include <curl/curl.h>
#include <string.h>

enum { USUAL_PORT = 631, LARGEST_REPLY = 1 << 20, OPERATION_AT = 3 };
enum { HTTP_OK = 200, HTTP_UNAUTHORIZED = 401, HTTP_FORBIDDEN = 403, HTTP_UPGRADE_REQUIRED = 426 };

static void add_counted(GByteArray *request, const void *bytes, size_t size)
{
    guint16 length = GUINT16_TO_BE((guint16)size);
    g_byte_array_append(request, (const guint8 *)&length, sizeof length);
    g_byte_array_append(request, bytes, (guint16)size);
}

static void add_value(GByteArray *request, guint8 tag, const char *name, const void *value, size_t size)
{
    ipp_add_tag(request, tag);
    add_counted(request, name, strlen(name));
    add_counted(request, value, size);
}

void ipp_add_tag(GByteArray *request, guint8 tag)
{
    g_byte_array_append(request, &tag, 1);
}

void ipp_add_text(GByteArray *request, guint8 tag, const char *name, const char *text)
{
    add_value(request, tag, name, text, strlen(text));
}

void ipp_add_number(GByteArray *request, guint8 tag, const char *name, gint32 number)
{
    guint32 bytes = GUINT32_TO_BE((guint32)number);
    add_value(request, tag, name, &bytes, sizeof bytes);
}

static char *address_with(const Link *link, const char *scheme)
{
    int port = g_uri_get_port(link->uri);
    return g_uri_join(G_URI_FLAGS_NONE, scheme, NULL, g_uri_get_host(link->uri), port < 0 ? USUAL_PORT : port,
                      g_uri_get_path(link->uri), NULL, NULL);
}

bool ipp_is_secure(const Link *link)
{
    return g_str_equal(g_uri_get_scheme(link->uri), "ipps");
}

GByteArray *ipp_request_new(const Link *link, IppOperation operation, gint32 job_id)
{
    const guint8 header[] = {1, 1, 0, operation, 0, 0, 0, 1, IPP_TAG_OPERATION};
    GByteArray *request = g_byte_array_append(g_byte_array_new(), header, sizeof header);
    g_autofree char *uri = address_with(link, g_uri_get_scheme(link->uri));
    ipp_add_text(request, IPP_TAG_CHARSET, "attributes-charset", "utf-8");
    ipp_add_text(request, IPP_TAG_LANGUAGE, "attributes-natural-language", "en");
    ipp_add_text(request, IPP_TAG_URI, "printer-uri", uri);
    if (job_id)
        ipp_add_number(request, IPP_TAG_INTEGER, "job-id", job_id);
    ipp_add_text(request, IPP_TAG_NAME, "requesting-user-name", link->user ? link->user : "lotmark");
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

/* A job is cancelled also while the server stops. */
static void set_deadline(CURL *curl, const Link *link, IppOperation operation)
{
    const LinkTiming *timing = &link->settings.timing;
    long timeout_ms = operation == IPP_PRINT_JOB    ? timing->transfer_ms
                      : operation == IPP_CANCEL_JOB ? timing->reply_ms
                                                    : timing->connect_ms + timing->reply_ms;
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)timing->connect_ms);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, timeout_ms);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, (long)(operation == IPP_CANCEL_JOB));
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_stop);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, link->settings.stop);
}

static bool set_connection(CURL *curl, const Link *link)
{
    g_autofree char *url = address_with(link, ipp_is_secure(link) ? "https" : "http");
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    /* When a reused connection dies, libcurl repeats the request, which could print a job twice. */
    curl_easy_setopt(curl, CURLOPT_FORBID_REUSE, 1L);
    if (link->password) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BASIC | CURLAUTH_DIGEST);
        curl_easy_setopt(curl, CURLOPT_USERNAME, link->user);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, link->password);
    }
    if (!link_option(link, "pin"))
        return true;
    /* Most printers sign their own certificate. Its key then stands in for an authority. */
    g_autofree char *pin = g_strconcat("sha256//", link_option(link, "pin"), NULL);
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYPEER, 0L);
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYHOST, 0L);
    return curl_easy_setopt(curl, CURLOPT_PINNEDPUBLICKEY, pin) == CURLE_OK;
}

static IppOutcome note_failure(Link *link, CURLcode result, long http, bool sent)
{
    /* After a challenge, the status stays 401 although the request with the password may have got through. */
    if (result && link->password && http == HTTP_UNAUTHORIZED)
        http = 0;
    if (http == HTTP_UNAUTHORIZED || http == HTTP_FORBIDDEN) {
        status_set(&link->status, REASON_FAULT, "%s (HTTP status %ld)",
                   link->password ? "it does not accept this user and password"
                                  : "it refuses access; if it needs a password, set user and password",
                   http);
        return IPP_FORBIDDEN;
    }
    if (http > HTTP_OK)
        status_set(&link->status, REASON_OFFLINE, "the address answers with HTTP status %ld%s", http,
                   http == HTTP_UPGRADE_REQUIRED ? "; use ipps:// in place of ipp://" : "");
    else
        status_set(&link->status, REASON_OFFLINE, "%s",
                   result ? curl_easy_strerror(result) : "the answer is not IPP");
    return !sent || http / 100 == 4 ? IPP_NOT_MADE : IPP_LOST;
}

IppOutcome ipp_call(Link *link, const GByteArray *request, IppReply *reply, GByteArray *body)
{
    g_autoptr(GByteArray) response = body ? g_byte_array_ref(body) : g_byte_array_new();
    struct curl_slist *headers =
        curl_slist_append(curl_slist_append(NULL, "Content-Type: application/ipp"), "Expect:");
    CURL *curl = curl_easy_init();
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->data);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)request->len);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, response);
    set_deadline(curl, link, request->data[OPERATION_AT]);
    CURLcode result = set_connection(curl, link) ? curl_easy_perform(curl) : CURLE_NOT_BUILT_IN;
    long http = 0;
    long sent = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &http);
    curl_easy_getinfo(curl, CURLINFO_REQUEST_SIZE, &sent);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);

    if (http == HTTP_OK && ipp_reply_parse(response->data, response->len, reply))
        return IPP_ANSWERED;
    return note_failure(link, result, http, sent > 0);
}
