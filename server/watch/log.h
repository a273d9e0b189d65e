/* The service's log: one JSON object a line on standard error. Safe from any thread. Give it no secret. */
#pragma once

#include <jansson.h>

typedef enum { LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

/* `event` is a stable name such as "request". `format` and what follows build the further members as
 * json_pack does: log_event(LOG_INFO, "listening", "{ss}", "url", url). */
void log_event(LogLevel level, const char *event, const char *format, ...);
