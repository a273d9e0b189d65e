/* Linked into the program only where the tests are built. If CONTRACT_RECORDS names a folder, a server
 * writes there all that it says, for answers.test.js. A record is one line: what it is, a tab, and the JSON.
 *
 * The linker's --wrap sends the server's calls here, so the server's source knows nothing of this. */
#include "server/api/dispatch.h"
#include "server/api/router.h"
#include "server/plant/feed/post.h"

#include <fcntl.h>
#include <unistd.h>

/* Events that differ only in their digits are of one shape. */
#define EVENTS_OF_EACH_SHAPE                                                                                 \
    "select coalesce(jsonb_agg(event_json(e)), '[]') from event e where id in "                              \
    "(select min(id) from event group by kind, translate(data::text, '0123456789', ''))"

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker gives these names.
__typeof__(http_start) __real_http_start, __wrap_http_start;
__typeof__(http_stop) __real_http_stop, __wrap_http_stop;
__typeof__(dispatch_request) __real_dispatch_request, __wrap_dispatch_request;
__typeof__(webhook_post) __real_webhook_post, __wrap_webhook_post;

static int records = -1;
static const Api *served;

/* One write, so that the lines of several threads do not mix. */
static void record(const char *what, const char *json, size_t size)
{
    g_autoptr(GString) line = g_string_new(what);
    g_string_append_len(g_string_append_c(line, '\t'), json, (gssize)size);
    for (char *at = line->str; (at = strchr(at, '\n'));)
        *at = ' ';
    g_string_append_c(line, '\n');
    if (write(records, line->str, line->len) < 0)
        g_error("cannot record an answer: %s", g_strerror(errno));
}

static const char *content_type(const HttpResponse *response)
{
    for (guint i = 0; response->headers && i < response->headers->len; i += 2)
        if (g_ascii_strcasecmp(response->headers->pdata[i], "Content-Type") == 0)
            return response->headers->pdata[i + 1];
    return "-";
}

static void record_answer(const HttpRequest *request, const HttpResponse *response)
{
    const Route *route = router_find(request, NULL, NULL);
    const char *type = content_type(response);
    g_autofree char *what =
        g_strdup_printf("answer %s %s %d %.*s", route ? route->method : "-", route ? route->path : "-",
                        response->status, (int)strcspn(type, ";"), type);
    gsize size = 0;
    const char *body = "";
    g_autoptr(GMappedFile) file = NULL;
    if (g_str_has_suffix(what, "json") && response->body)
        body = g_bytes_get_data(response->body, &size);
    else if (g_str_has_suffix(what, "json") &&
             (file = g_mapped_file_new_from_fd(response->body_file, FALSE, NULL))) {
        body = g_mapped_file_get_contents(file);
        size = g_mapped_file_get_length(file);
    }
    record(what, size ? body : "", size);
}

/* Also the events that no test asked for. Some tests have taken the database away by now. */
static void record_events(void)
{
    g_autoptr(Db) db = db_connect(store_conninfo(served->service.store), 5, NULL);
    g_autofree char *events = db ? db_query(db, EVENTS_OF_EACH_SHAPE, NULL, NULL) : NULL;
    if (events)
        record("events", events, strlen(events));
}

HttpServer *__wrap_http_start(GSocket *listener, const HttpConfig *config, GError **error)
{
    const char *folder = g_getenv("CONTRACT_RECORDS");
    if (folder) {
        g_autofree char *path = g_strdup_printf("%s/%s-XXXXXX", folder, g_getenv("CONTRACT_SUITE"));
        records = g_mkstemp_full(path, O_WRONLY | O_APPEND | O_CLOEXEC, 0644);
        served = config->user;
    }
    return __real_http_start(listener, config, error);
}

void __wrap_http_stop(HttpServer *server)
{
    __real_http_stop(server);
    if (server && records >= 0)
        record_events();
}

void __wrap_dispatch_request(void *api, const HttpRequest *request, HttpResponse *response)
{
    __real_dispatch_request(api, request, response);
    if (records >= 0)
        record_answer(request, response);
}

char *__wrap_webhook_post(CURL *curl, const WebhookPost *post, bool *too_large)
{
    if (records >= 0)
        record("webhook", post->body, strlen(post->body));
    return __real_webhook_post(curl, post, too_large);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
