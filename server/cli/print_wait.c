#include "server/cli/print_wait.h"

#include <unistd.h>

#include "server/cli/remote.h"
#include "server/cli/show.h"

enum { BAR_WIDTH = 24, STATUS_WIDTH = 34, FIRST_POLL_MS = 25, POLL_MS = 200, PATIENCE_S = 120 };

static int number(json_t *object, const char *name)
{
    return (int)json_integer_value(json_object_get(object, name));
}

void print_wait_show_job(json_t *job)
{
    g_autoptr(GString) tally = g_string_new(NULL);
    const char *states[] = {"verified", "confirmed", "sent", "queued", "unknown", "failed", "cancelled"};
    json_t *counts = json_object_get(job, "counts");
    for (size_t i = 0; i < G_N_ELEMENTS(states); i++)
        if (number(counts, states[i]))
            g_string_append_printf(tally, "%s%d %s", tally->len ? ", " : "", number(counts, states[i]),
                                   states[i]);
    json_auto_t *shown = json_copy(job);
    json_object_set_new(shown, "labels", json_string(tally->str));
    if (number(job, "remaining"))
        json_object_set(shown, "status", json_object_get(json_object_get(job, "printer_status"), "message"));
    show_members(shown, "id,state,printer,status,lot,reason,total,labels");
}

/* A terminal gets a bar. The printer's trouble gets a line of its own each time it changes, anywhere. */
static void show_progress(json_t *job, char **last_trouble)
{
    bool terminal = isatty(STDERR_FILENO);
    json_t *status = json_object_get(job, "printer_status");
    g_autofree char *words = show_text(json_object_get(status, "message"));
    bool trouble = json_is_false(json_object_get(status, "ready")) &&
                   !json_is_null(json_object_get(status, "checked_at"));
    if (trouble && g_strcmp0(words, *last_trouble) != 0)
        fprintf(stderr, "%slotmark: waiting for the printer. %s.\n", terminal ? "\r\033[K" : "", words);
    g_free(*last_trouble);
    *last_trouble = trouble ? g_strdup(words) : NULL;
    if (!terminal)
        return;
    int total = number(job, "total");
    int done = total - number(job, "remaining");
    g_autofree char *bar = g_strnfill((gsize)done * BAR_WIDTH / (gsize)total, '#');
    fprintf(stderr, "\r\033[K[%-*s] %d of %d  %.*s%s", BAR_WIDTH, bar, done, total,
            (int)MIN(strcspn(words, ":"), STATUS_WIDTH), words, done == total ? "\n" : "");
}

/* Takes over `job`, and gives it as it ended. */
static json_t *follow(Client *client, json_t *job, GError **error)
{
    json_auto_t *which = json_pack("{sO}", "id", json_object_get(job, "id"));
    g_autofree char *trouble = NULL;
    client_set_patience(client, PATIENCE_S);
    for (gulong pause_ms = FIRST_POLL_MS; job; pause_ms = MIN(2 * pause_ms, POLL_MS)) {
        show_progress(job, &trouble);
        if (!number(job, "remaining"))
            break;
        json_decref(job);
        g_usleep(pause_ms * 1000);
        job = client_call(client, "GET", "/print-jobs/{id}", which, error);
    }
    return job;
}

static int judge(json_t *job)
{
    json_t *counts = json_object_get(job, "counts");
    int id = number(job, "id");
    fflush(stdout);
    if (number(counts, "unknown"))
        fprintf(stderr,
                "lotmark: some labels may or may not have printed. See \"lotmark job labels %d --state "
                "unknown\", "
                "look at the printer, then use \"lotmark job resolve %d\".\n",
                id, id);
    if (number(counts, "failed"))
        fprintf(stderr, "lotmark: some labels failed. See \"lotmark job labels %d --state failed\".\n", id);
    return g_strcmp0(json_string_value(json_object_get(job, "state")), "done") == 0 ? EXIT_DONE
                                                                                    : EXIT_REFUSED;
}

int print_wait_run(const Invocation *invocation)
{
    bool wait = json_is_true(json_object_get(invocation->args, "wait"));
    json_object_del(invocation->args, "wait");
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    const Command *command = invocation->command;
    json_auto_t *job =
        client ? client_call(client, command->method, command->path, invocation->args, &error) : NULL;
    if (job && wait)
        job = follow(client, job, &error);
    int status = remote_report(invocation, job, error);
    return job && wait ? judge(job) : status;
}
