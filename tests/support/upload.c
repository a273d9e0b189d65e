#include "tests/support/upload.h"

static json_t *answers;

static void drop_answers(void)
{
    json_decref(answers);
}

json_t *upload(const char *query, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *body = g_strdup_vprintf(format, values);
    va_end(values);
    g_autofree char *path = g_strconcat("/imports?", query, NULL);
    g_auto(Reply) reply = api_send(&(Request){.method = "POST", .path = path, .body = body});
    if (!answers) {
        answers = json_array();
        test_at_end(drop_answers);
    }
    json_array_append(answers, reply.json);
    return reply.json;
}

gint64 upload_event_count(void)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autofree char *count = db_query(db, "select count(*) from lotmark.event", NULL, NULL);
    g_assert(count);
    return g_ascii_strtoll(count, NULL, 10);
}
