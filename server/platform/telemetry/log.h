/* The service's log: one JSON object a line on standard error. Safe from any thread. Give it no secret. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

typedef enum { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

bool log_level_find(const char *name, LogLevel *level);

/* From here to log_stop, lines below `least` are left out, GLib's messages come here too, and a thread does
 * the writing, so that a slow reader of the log holds up no one. Call both while no other thread logs. */
void log_start(LogLevel least);
void log_stop(void);

bool log_wants(LogLevel level);

/* `event` is a stable name such as "started". `format` and what follows build the further members as
 * json_pack does: log_event(LOG_INFO, "started", "{ss}", "url", url). */
void log_event(LogLevel level, const char *event, const char *format, ...);

/* The same for the hot path. `members` is JSON text that the caller has escaped, such as "\"status\":200".
 * Unless it is an error, the line may wait a tenth of a second to share a write. */
void log_members(LogLevel level, const char *event, const char *members);

/* How many lines were dropped because the reader fell too far behind. */
guint64 log_dropped(void);
