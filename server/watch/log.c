#include "server/watch/log.h"

#include <glib.h>

void log_event(LogLevel level, const char *event, const char *format, ...)
{
    static const char *const LEVELS[] = {
        [LOG_INFO] = "info", [LOG_WARNING] = "warning", [LOG_ERROR] = "error"};
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *time = g_date_time_format_iso8601(now);
    json_auto_t *line = json_pack("{ss ss ss}", "time", time, "level", LEVELS[level], "event", event);

    va_list values;
    va_start(values, format);
    json_object_update_new(line, json_vpack_ex(NULL, 0, format, values));
    va_end(values);

    g_autofree char *text = json_dumps(line, JSON_COMPACT | JSON_REAL_PRECISION(6));
    fprintf(stderr, "%s\n", text);
}
