#include "server/cli/import_progress.h"

#include "server/cli/client.h"

#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

enum { BAR_WIDTH = 30, TERMINAL_US = 400000, LOG_US = 10000000 };

struct ImportProgress {
    const char *id;
    Client *client; /* of its own, since the import's is waiting for the answer */
    bool terminal;
    bool drawn;
    gint64 shown_at;
};

ImportProgress *import_progress_new(const char *id)
{
    ImportProgress *progress = g_new(ImportProgress, 1);
    *progress = (ImportProgress){.id = id,
                                 .client = client_open(NULL),
                                 .terminal = isatty(STDERR_FILENO),
                                 .shown_at = g_get_monotonic_time()};
    if (progress->client)
        client_set_patience(progress->client, 0);
    return progress;
}

void import_progress_free(ImportProgress *progress)
{
    if (progress->drawn)
        g_printerr(CLEAR_LINE);
    client_free(progress->client);
    g_free(progress);
}

/* `total` is 0 while it is not known. */
static void draw(ImportProgress *progress, const char *phase, gint64 done, gint64 total, const char *unit)
{
    g_autofree char *count =
        total ? g_strdup_printf("%" G_GINT64_FORMAT " of %" G_GINT64_FORMAT " %s", done, total, unit)
              : g_strdup_printf("%" G_GINT64_FORMAT " %s", done, unit);
    g_autofree char *bar = g_strnfill(total ? (gsize)(BAR_WIDTH * MIN(done, total) / total) : 0, '#');
    progress->drawn = progress->terminal;
    if (progress->terminal)
        g_printerr(CLEAR_LINE "%-8s [%-*s] %s", phase, BAR_WIDTH, bar, count);
    else
        g_printerr("lotmark: %s, %s\n", phase, count);
}

void import_progress_show(void *user, gint64 sent, gint64 total)
{
    ImportProgress *progress = user;
    if (!progress->client ||
        g_get_monotonic_time() - progress->shown_at < (progress->terminal ? TERMINAL_US : LOG_US))
        return;
    progress->shown_at = g_get_monotonic_time();
    if (sent < total) {
        draw(progress, "sending", sent >> 10, total >> 10, "KiB");
        return;
    }
    json_auto_t *args = json_pack("{ss}", "id", progress->id);
    json_auto_t *record = client_call(progress->client, "GET", "/imports/{id}", args, NULL);
    const char *phase = json_string_value(json_object_get(record, "phase"));
    if (phase)
        draw(progress, phase, json_integer_value(json_object_get(record, "rows_done")),
             json_integer_value(json_object_get(record, "rows")), "rows");
}
