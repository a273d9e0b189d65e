/* lpd://HOST/QUEUE (RFC 1179), as Windows shares a printer. Each document is one job.
 *
 * LPD says nothing of the printer, so a job is only ever sent. While the queue's list shows the job, the next
 * one waits. Where that list has the layout of RFC 2569, a job that the queue would send again is removed. */
#include <string.h>

#include "printers/transports/transport.h"

enum { USUAL_PORT = 515, LARGEST_LIST = 1 << 16, JOB_NUMBERS = 1000 };
/* Lists cut a job's name short. This much of it is a document's job and position. */
enum { NAME_SHOWN = 14 };

#define USER "lotmark"

typedef struct {
    int number;
    bool lists; /* the server answered the last request for its list */

    char name[NAME_SHOWN + 1]; /* of the job under way; empty when there is none */
    char id[16];               /* the server's number for it; empty until its list has told that */
    gint64 sent_at;
    bool begun;
    int times_held;
} Lpd;

static const char *queue_of(const Link *link)
{
    return g_uri_get_path(link->uri) + 1;
}

static GSocketConnection *connect_for(Link *link, int timeout_ms)
{
    GSocketConnection *connection = link_connect(link, USUAL_PORT);
    if (connection)
        g_socket_set_timeout(g_socket_connection_get_socket(connection), MAX(timeout_ms / 1000, 1));
    return connection;
}

static bool say(Link *link, GSocketConnection *connection, const void *bytes, size_t size, GError **error)
{
    return g_output_stream_write_all(g_io_stream_get_output_stream(G_IO_STREAM(connection)), bytes, size,
                                     NULL, link->settings.stop, error);
}

/* Reads until the server hangs up or falls silent. The caller owns the text. */
static char *hear_out(Link *link, GSocketConnection *connection)
{
    char *text = g_malloc0(LARGEST_LIST + 1);
    g_input_stream_read_all(g_io_stream_get_input_stream(G_IO_STREAM(connection)), text, LARGEST_LIST, NULL,
                            link->settings.stop, NULL);
    return text;
}

/* Sends one command, and gives the answer. NULL, with the status set, when the server is out of reach. */
static char *command(Link *link, char code, const char *operands)
{
    g_autoptr(GSocketConnection) connection = connect_for(link, link->settings.timing.reply_ms);
    if (!connection)
        return NULL;
    g_autofree char *line = g_strdup_printf("%c%s%s\n", code, queue_of(link), operands);
    say(link, connection, line, strlen(line), NULL);
    return hear_out(link, connection);
}

/* CUPS shows a job's name only to its owner. */
static char *list_jobs(Link *link)
{
    return command(link, '\3', " " USER);
}

static bool lpd_ready(Link *link)
{
    g_autofree char *list = list_jobs(link);
    if (!list)
        return false;
    ((Lpd *)link->state)->lists = *list != '\0';
    status_set(&link->status, 0, "an LPD queue does not report its printer's status");
    return true;
}

typedef enum { STEP_ACCEPTED, STEP_REFUSED, STEP_BROKEN } Step;

/* Sends a line, or a file with the NUL that ends it, and reads the acknowledgement. */
static Step step(Link *link, GSocketConnection *connection, const void *bytes, size_t size, bool file)
{
    g_autoptr(GError) error = NULL;
    char answer = 0;
    if (!say(link, connection, bytes, size, &error) || (file && !say(link, connection, "", 1, &error)) ||
        g_socket_receive(g_socket_connection_get_socket(connection), &answer, 1, link->settings.stop,
                         &error) < 1) {
        status_set(&link->status, REASON_OFFLINE, "%s",
                   error ? error->message : "the server closed the connection");
        return STEP_BROKEN;
    }
    if (answer)
        status_set(&link->status, REASON_FAULT,
                   "the queue %s refuses the job; check its name, and that it is shared and accepts jobs",
                   queue_of(link));
    return answer ? STEP_REFUSED : STEP_ACCEPTED;
}

/* All that comes before the document's own bytes. The format "l" asks for them to be passed on unchanged. */
static Step announce(Link *link, GSocketConnection *connection, const char *name, size_t size)
{
    Lpd *lpd = link->state;
    lpd->number = (lpd->number + 1) % JOB_NUMBERS;
    g_autofree char *file = g_strdup_printf("fA%03d" USER, lpd->number);
    g_autofree char *control =
        g_strdup_printf("H" USER "\nP" USER "\nJ%s\nN%s\nld%s\nUd%s\n", name, name, file, file);
    g_autofree char *job_line = g_strdup_printf("\2%s\n", queue_of(link));
    g_autofree char *control_line = g_strdup_printf("\2%zu c%s\n", strlen(control), file);
    g_autofree char *data_line = g_strdup_printf("\3%zu d%s\n", size, file);
    const char *parts[] = {job_line, control_line, control, data_line};
    Step outcome = STEP_ACCEPTED;
    for (size_t i = 0; outcome == STEP_ACCEPTED && i < G_N_ELEMENTS(parts); i++)
        outcome = step(link, connection, parts[i], strlen(parts[i]), parts[i] == control);
    return outcome;
}

static Fate lpd_send(Link *link, const Document *document)
{
    Lpd *lpd = link->state;
    g_autoptr(GSocketConnection) connection = connect_for(link, link->settings.timing.transfer_ms);
    if (!connection)
        return FATE_UNSENT;
    size_t size = 0;
    const void *bytes = g_bytes_get_data(document->bytes, &size);
    g_autofree char *name =
        g_strcanon(g_strndup(document->name, 99), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-", '_');
    Step announced = announce(link, connection, name, size);
    if (announced != STEP_ACCEPTED)
        return announced == STEP_REFUSED ? FATE_FAILED : FATE_UNSENT;
    /* A small print server prints while it receives. */
    if (step(link, connection, bytes, size, true) != STEP_ACCEPTED)
        return FATE_UNKNOWN;
    /* Some servers queue the job only when the connection ends. */
    GSocket *socket = g_socket_connection_get_socket(connection);
    g_socket_shutdown(socket, false, true, NULL);
    g_socket_set_timeout(socket, MAX(link->settings.timing.connect_ms / 1000, 1));
    g_free(hear_out(link, connection));

    link->status = (PrinterStatus){.busy = true};
    *lpd = (Lpd){.number = lpd->number, .lists = lpd->lists, .sent_at = link_now()};
    if (lpd->lists)
        g_strlcpy(lpd->name, name, sizeof lpd->name);
    return lpd->lists ? FATE_PENDING : FATE_SENT;
}

static void lpd_hang_up(Link *link)
{
    Lpd *lpd = link->state;
    if (*lpd->name && *lpd->id) {
        PrinterStatus status = link->status;
        g_autofree char *operands = g_strconcat(" " USER " ", lpd->id, NULL);
        g_free(command(link, '\5', operands));
        link->status = status;
    }
    *lpd->name = '\0';
}

/* Reads a line such as "active  lotmark 12  000007-0000001-S  4096 bytes". Gives whether the job waits
 * although it has begun, or although the queue has nothing else to do. */
static bool is_restarted(Lpd *lpd, const char *list)
{
    g_autofree char *pattern = g_strconcat("^(active|\\d+[a-z]{2}) +\\S+ +(\\d{1,9}) +", lpd->name, NULL);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, list, 0, &match))
        return false;
    g_auto(GStrv) parts = g_match_info_fetch_all(match);
    g_strlcpy(lpd->id, parts[2], sizeof lpd->id);
    bool active = g_str_equal(parts[1], "active");
    lpd->begun |= active;
    lpd->times_held = !active && strstr(list, " is ready\n") ? lpd->times_held + 1 : 0;
    return !active && (lpd->begun || lpd->times_held > 2);
}

static Fate lpd_follow(Link *link)
{
    Lpd *lpd = link->state;
    link_pause(link, link->settings.timing.settle_ms);
    g_autofree char *list = list_jobs(link);
    if (!list)
        return FATE_PENDING;
    if (!*list) {
        status_set(&link->status, REASON_NO_ANSWER, "the queue no longer lists its jobs");
        return FATE_PENDING;
    }
    if (!strstr(list, lpd->name)) {
        *lpd->name = '\0';
        link->status = (PrinterStatus){0};
        return FATE_SENT;
    }
    if (is_restarted(lpd, list)) {
        status_set(&link->status, 0, "the queue was interrupted in the job");
        lpd_hang_up(link);
        return FATE_UNKNOWN;
    }
    link->status = (PrinterStatus){.busy = true};
    if (link_now() - lpd->sent_at > link->settings.timing.queue_ms)
        status_set(&link->status, REASON_STALLED, "the labels wait in its queue");
    return FATE_PENDING;
}

static bool lpd_init(Link *link, GError **error)
{
    const char *host = g_uri_get_host(link->uri);
    if (!host || !*host || g_uri_get_port(link->uri) == 0 ||
        !g_regex_match_simple("^/[!-.0-~]{1,100}\\z", g_uri_get_path(link->uri), G_REGEX_RAW, 0))
        return link_refuse(error, "An LPD address looks like lpd://HOST/QUEUE or lpd://HOST:515/QUEUE. "
                                  "The queue's name is ASCII, without spaces.");
    ((Lpd *)link->state)->number = g_random_int_range(0, JOB_NUMBERS);
    return true;
}

const Transport lpd_transport = {
    .schemes = (const char *const[]){"lpd", NULL},
    .options = (const char *const[]){NULL},
    .state_size = sizeof(Lpd),
    .init = lpd_init,
    .ready = lpd_ready,
    .send = lpd_send,
    .follow = lpd_follow,
    .hang_up = lpd_hang_up,
};
