#include "server/api/route.h"

const char *call_text(const Call *call, const char *name)
{
    return json_string_value(json_object_get(call->args, name));
}

/* RFC 9457. Without a `type`, the title is that of the status; `code` tells problems apart. */
static char *problem_document(const Answer *answer)
{
    json_auto_t *document = json_pack("{ss ss}", "type", "about:blank", "title", http_reason(answer->status));
    json_object_update_new(document, json_loads(answer->body, 0, NULL));
    return json_dumps(document, JSON_STYLE);
}

static void add_retry_after(Call *call, const Answer *answer)
{
    json_auto_t *problem = json_loads(answer->body, 0, NULL);
    int seconds = (int)json_integer_value(json_object_get(problem, "retry_after_s"));
    g_autofree char *text = g_strdup_printf("%d", MAX(seconds, 1));
    http_add_header(call->response, "Retry-After", text);
}

json_t *call_send_answer(Call *call, Answer *answer)
{
    bool refused = answer->status >= 400;
    char *body = refused ? problem_document(answer) : g_steal_pointer(&answer->body);
    http_respond(call->response, answer->status, refused ? "application/problem+json" : "application/json",
                 g_bytes_new_take(body, strlen(body)));
    call->repeated = answer->repeated;
    if (answer->repeated)
        http_add_header(call->response, "Idempotent-Replayed", "true");
    if (answer->status == 401)
        http_add_header(call->response, "WWW-Authenticate", "Bearer");
    if (answer->status == 429 || answer->status == 503)
        add_retry_after(call, answer);
    return json_null();
}

json_t *call_send_bytes(Call *call, const char *type, const char *filename, GBytes *bytes)
{
    http_respond(call->response, 200, type, bytes);
    if (filename) {
        g_autofree char *plain =
            g_strcanon(g_strdup(filename), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-_.", '_');
        g_autofree char *value = g_strdup_printf("attachment; filename=\"%s\"", plain);
        http_add_header(call->response, "Content-Disposition", value);
    }
    return json_null();
}

json_t *call_send_file(Call *call, const char *type, const char *filename, int file)
{
    call->response->body_file = file;
    return call_send_bytes(call, type, filename, NULL);
}
