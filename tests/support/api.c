#include "server/api/route.h"
#include "tests/support/plant.h"

#include <curl/curl.h>

static GPrivate thread_curl = G_PRIVATE_INIT(curl_easy_cleanup);
static json_t *kept;
G_LOCK_DEFINE_STATIC(kept);

void reply_clear(Reply *reply)
{
    json_decref(reply->json);
    if (reply->body) {
        g_string_free(reply->body, TRUE);
        g_string_free(reply->headers, TRUE);
    }
    *reply = (Reply){0};
}

static size_t collect(char *data, size_t size G_GNUC_UNUSED, size_t count, void *text)
{
    g_string_append_len(text, data, (gssize)count);
    return count;
}

static struct curl_slist *add_header(struct curl_slist *headers, const char *name, const char *value)
{
    g_autofree char *line = g_strconcat(name, value, NULL);
    return value && *value ? curl_slist_append(headers, line) : headers;
}

Reply api_send(const Request *request)
{
    const Plant *server = request->plant ? request->plant : plant();
    const char *method = request->method ? request->method : "GET";
    g_autofree char *url = g_strconcat(server->url, request->at_root ? "" : API_PREFIX, request->path, NULL);
    struct curl_slist *headers =
        add_header(NULL, "Authorization: Bearer ", request->token ? request->token : server->token);
    headers = add_header(headers, "Idempotency-Key: ", request->key);
    for (size_t i = 0; i < G_N_ELEMENTS(request->headers); i++)
        headers = add_header(headers, "", request->headers[i]);

    if (!g_private_get(&thread_curl))
        g_private_set(&thread_curl, curl_easy_init());
    CURL *curl = g_private_get(&thread_curl);
    Reply reply = {.body = g_string_new(NULL), .headers = g_string_new(NULL)};
    curl_easy_reset(curl);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_NOPROXY, "*");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, 300L);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, reply.body);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, reply.headers);
    if (request->body) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE,
                         (long)(request->body_size ? request->body_size : strlen(request->body)));
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
    long status = 0;
    if (curl_easy_perform(curl) == CURLE_OK)
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_slist_free_all(headers);
    reply.status = (int)status;
    reply.json = json_loadb(reply.body->str, reply.body->len, 0, NULL);
    return reply;
}

G_GNUC_PRINTF(1, 0) static Reply api_v(const char *format, va_list values)
{
    g_autofree char *call = g_strdup_vprintf(format, values);
    g_auto(GStrv) parts = g_strsplit(call, " ", 3);
    return api_send(&(Request){
        .method = parts[0], .path = parts[1], .body = parts[2] ? g_strdelimit(parts[2], "'", '"') : NULL});
}

Reply api(const char *call, ...)
{
    va_list values;
    va_start(values, call);
    Reply reply = api_v(call, values);
    va_end(values);
    return reply;
}

static json_t *keep(json_t *json)
{
    G_LOCK(kept);
    if (!kept)
        kept = json_array();
    json_array_append(kept, json);
    G_UNLOCK(kept);
    return json;
}

json_t *api_ok(const char *call, ...)
{
    va_list values;
    va_start(values, call);
    g_auto(Reply) reply = api_v(call, values);
    va_end(values);
    if (reply.status < 200 || reply.status >= 300) {
        g_auto(TestRun) tail = test_run(NULL, "tail -n %d '%s'", reply.status % 500 ? 0 : 40, plant()->log);
        g_error("%s: %d %s\n%s", call, reply.status, reply.body->str, tail.out);
    }
    return keep(reply.json);
}

json_t *api_check_refused(const char *file, int line, int status, const char *code, const char *call, ...)
{
    va_list values;
    va_start(values, call);
    g_auto(Reply) reply = api_v(call, values);
    va_end(values);
    test_check(file, line, reply.status == status && g_strcmp0(test_text_at(reply.json, "code"), code) == 0,
               "wanted %d %s, found %d %.2000s", status, code, reply.status, reply.body->str);
    return keep(reply.json);
}
