#include "server/platform/telemetry/log.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#define MAX_BACKLOG ((size_t)2 * 1024 * 1024)
#define GATHERING (G_TIME_SPAN_SECOND / 10)
#define STAMP_LENGTH (sizeof "2009-03-15T08:30:00" - 1)

static const char *const LEVELS[] = {
    [LOG_DEBUG] = "debug", [LOG_INFO] = "info", [LOG_WARNING] = "warning", [LOG_ERROR] = "error"};

static struct {
    GMutex mutex;
    GCond wanted, ended;
    LogLevel least;
    GThread *writer;
    GString *backlog;
    bool urgent, stopping, stopped;
    guint64 dropped;
    time_t second; /* of `stamp` */
    char stamp[STAMP_LENGTH + 1];
} journal = {.least = LOG_INFO};

bool log_level_find(const char *name, LogLevel *level)
{
    for (LogLevel each = LOG_DEBUG; each <= LOG_ERROR; each++)
        if (g_str_equal(name, LEVELS[each])) {
            *level = each;
            return true;
        }
    return false;
}

bool log_wants(LogLevel level)
{
    return level >= journal.least;
}

guint64 log_dropped(void)
{
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&journal.mutex);
    return journal.dropped;
}

static void write_out(GString *text)
{
    for (size_t done = 0; done < text->len;) {
        ssize_t size = write(STDERR_FILENO, text->str + done, text->len - done);
        if (size < 0 && errno != EINTR)
            break;
        done += (size_t)MAX(size, 0);
    }
    g_string_truncate(text, 0);
}

static void *keep_writing(void *unused G_GNUC_UNUSED)
{
    g_autoptr(GString) taken = g_string_new(NULL);
    g_mutex_lock(&journal.mutex);
    while (!journal.stopping || journal.backlog->len) {
        if (!journal.urgent && !journal.stopping)
            g_cond_wait_until(&journal.wanted, &journal.mutex, g_get_monotonic_time() + GATHERING);
        journal.urgent = false;
        GString *empty = taken;
        taken = journal.backlog;
        journal.backlog = empty;
        g_mutex_unlock(&journal.mutex);
        write_out(taken);
        g_mutex_lock(&journal.mutex);
    }
    journal.stopped = true;
    g_cond_signal(&journal.ended);
    g_mutex_unlock(&journal.mutex);
    return NULL;
}

static void add_line(LogLevel level, const char *event, const char *members, bool urgent)
{
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&journal.mutex);
    if (!journal.backlog)
        journal.backlog = g_string_new(NULL);
    if (journal.backlog->len > MAX_BACKLOG) {
        journal.dropped++;
        return;
    }
    gint64 now = g_get_real_time();
    if (journal.second != now / G_USEC_PER_SEC) {
        struct tm parts;
        journal.second = now / G_USEC_PER_SEC;
        strftime(journal.stamp, sizeof journal.stamp, "%FT%T", gmtime_r(&journal.second, &parts));
    }
    char head[192];
    snprintf(head, sizeof head, "{\"time\":\"%s.%06dZ\",\"level\":\"%s\",\"event\":\"%.64s\"%s",
             journal.stamp, (int)(now % G_USEC_PER_SEC), LEVELS[level], event, *members ? "," : "");
    g_string_append(g_string_append(g_string_append(journal.backlog, head), members), "}\n");

    journal.urgent |= urgent;
    if (!journal.writer)
        write_out(journal.backlog);
    else if (urgent)
        g_cond_signal(&journal.wanted);
}

void log_members(LogLevel level, const char *event, const char *members)
{
    if (log_wants(level))
        add_line(level, event, members, level == LOG_ERROR);
}

void log_event(LogLevel level, const char *event, const char *format, ...)
{
    if (!log_wants(level))
        return;
    va_list values;
    va_start(values, format);
    json_auto_t *members = json_vpack_ex(NULL, 0, format, values);
    va_end(values);
    g_autofree char *text = json_dumps(members, JSON_COMPACT | JSON_EMBED | JSON_REAL_PRECISION(6));
    add_line(level, event, text ? text : "", true);
}

static void take_message(const char *domain, GLogLevelFlags flags, const char *message,
                         void *user G_GNUC_UNUSED)
{
    /* The process is about to abort, so this one cannot wait for the writer. */
    if (flags & G_LOG_FLAG_FATAL) {
        g_log_default_handler(domain, flags, message, NULL);
        return;
    }
    g_autofree char *text = g_utf8_make_valid(message, -1);
    if (!(flags & (G_LOG_LEVEL_DEBUG | G_LOG_LEVEL_INFO)))
        log_event(flags & G_LOG_LEVEL_CRITICAL ? LOG_ERROR : LOG_WARNING, "message", "{ss}", "message", text);
}

void log_start(LogLevel least)
{
    journal.least = least;
    if (!journal.backlog)
        journal.backlog = g_string_new(NULL);
    g_log_set_default_handler(take_message, NULL);
    journal.writer = g_thread_new("log", keep_writing, NULL);
}

void log_stop(void)
{
    g_log_set_default_handler(g_log_default_handler, NULL);
    gint64 deadline = g_get_monotonic_time() + 5 * G_TIME_SPAN_SECOND;
    g_mutex_lock(&journal.mutex);
    journal.stopping = true;
    g_cond_signal(&journal.wanted);
    while (!journal.stopped && g_cond_wait_until(&journal.ended, &journal.mutex, deadline)) {
    }
    /* A writer that is stuck on its reader is left to end with the process. */
    GThread *writer = journal.stopped ? g_steal_pointer(&journal.writer) : NULL;
    g_mutex_unlock(&journal.mutex);
    if (writer)
        g_thread_join(writer);
}
