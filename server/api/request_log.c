#include "server/api/request_log.h"

#include "server/platform/telemetry/log.h"

#include <stdatomic.h>
#include <stdio.h>

#define PLAIN G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_."

static void *draw_prefix(void *unused G_GNUC_UNUSED)
{
    return GUINT_TO_POINTER(g_random_int());
}

void request_log_name(Call *call)
{
    static GOnce prefix = G_ONCE_INIT;
    static atomic_ullong count;
    const char *given = http_header(call->request, "X-Request-Id");
    if (given && *given && strlen(given) < sizeof call->request_id && !given[strspn(given, PLAIN)])
        g_strlcpy(call->request_id, given, sizeof call->request_id);
    else
        snprintf(call->request_id, sizeof call->request_id, "%08x%08llx",
                 GPOINTER_TO_UINT(g_once(&prefix, draw_prefix, NULL)), ++count);
}

static LogLevel level_of(const Call *call)
{
    int status = call->response->status;
    if (status >= 500)
        return LOG_ERROR;
    if (status == 401 || status == 403 || status == 429)
        return LOG_WARNING;
    return call->route && call->route->quiet ? LOG_DEBUG : LOG_INFO;
}

/* Percent-encodes whatever JSON would have to escape, and all that is not ASCII. */
static void add_member(GString *line, const char *name, const char *prefix, const char *value)
{
    g_string_append(g_string_append(g_string_append(line, ",\""), name), "\":\"");
    g_string_append(line, prefix);
    for (size_t i = 0; value[i] && i < 200; i++)
        if (g_ascii_isprint(value[i]) && value[i] != '"' && value[i] != '\\')
            g_string_append_c(line, value[i]);
        else
            g_string_append_printf(line, "%%%02X", (guchar)value[i]);
    g_string_append_c(line, '"');
}

/* A refusal's words may quote the request, so only a failure's are logged. */
static void add_problem(GString *line, const Call *call, const GError *error)
{
    size_t size = 0;
    const char *body = call->response->body ? g_bytes_get_data(call->response->body, &size) : NULL;
    json_auto_t *problem = error ? problem_json(error) : json_loadb(body, size, 0, NULL);
    const char *code = json_string_value(json_object_get(problem, "code"));
    if (code)
        add_member(line, "code", "", code);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    if (!detail || call->response->status < 500)
        return;
    /* After its first line, PostgreSQL's message may quote a whole row. */
    json_auto_t *words =
        json_stringn(detail, call->route && call->route->secret ? strcspn(detail, "\n") : strlen(detail));
    g_autofree char *quoted = json_dumps(words, JSON_ENCODE_ANY);
    g_string_append(g_string_append(line, ",\"error\":"), quoted);
}

void request_log_write(const Call *call, const GError *error, GTimeSpan took)
{
    LogLevel level = level_of(call);
    if (!log_wants(level))
        return;
    const Route *route = call->route;
    int status = call->response->status;
    char head[160];
    snprintf(head, sizeof head, "\"request_id\":\"%s\",\"status\":%d,\"ms\":%d.%03d", call->request_id,
             status, (int)(took / 1000), (int)(took % 1000));
    g_autoptr(GString) line = g_string_append(g_string_sized_new(255), head);
    add_member(line, "client", "", call->request->client);
    if (route) {
        add_member(line, "method", "", call->request->method);
        add_member(line, "route", route->at_root ? "" : API_PREFIX, route->path);
        if (status < 400 && route->role > ROLE_PUBLIC && strchr(route->path, '{'))
            add_member(line, "path", "", call->request->path);
    }
    if (*call->actor.name)
        add_member(line, "actor", "", call->actor.name);
    if (call->repeated)
        g_string_append(line, ",\"repeated\":true");
    if (status >= 400)
        add_problem(line, call, error);
    log_members(level, "request", line->str);
}
