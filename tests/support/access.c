#include "tests/support/access.h"

const char *access_token(const char *user, const char *role)
{
    return test_text_at(api_ok("POST /tokens {'user':'%s','role':'%s'}", user, role), "token");
}

Reply access_call(const char *header, const char *call, ...)
{
    va_list values;
    va_start(values, call);
    g_autofree char *text = g_strdup_vprintf(call, values);
    va_end(values);
    g_auto(GStrv) parts = g_strsplit(text, " ", 3);
    return api_send(&(Request){.method = parts[0],
                               .path = parts[1],
                               .body = parts[2] ? g_strdelimit(parts[2], "'", '"') : NULL,
                               .token = "",
                               .headers = {header}});
}

const char *access_cookie(const Reply *reply)
{
    const char *line = strstr(reply->headers->str, "Set-Cookie: ");
    if (!line)
        return NULL;
    g_autofree char *header = g_strndup(line, strcspn(line, ";"));
    return g_intern_string(header + strlen("Set-"));
}

char *access_log(const Plant *server, const char *awaited)
{
    for (int tries = 0; tries < 6000; tries++, g_usleep(10000)) {
        g_autofree char *text = NULL;
        if (g_file_get_contents(server->log, &text, NULL, NULL) && strstr(text, awaited))
            return g_steal_pointer(&text);
    }
    g_error("the log never held %s", awaited);
}

double access_metric(const Plant *server, const char *sample)
{
    g_auto(Reply) reply = api_send(&(Request){.plant = server, .path = "/metrics", .at_root = true});
    g_autofree char *start = g_strdup_printf("\n%s ", sample);
    const char *line = strstr(reply.body->str, start);
    return line ? g_ascii_strtod(line + strlen(start), NULL) : -1;
}
