/* Sends requests to a Lotmark on loopback from several stations, each waiting for its answer before the
 * next, and prints the rate and the latencies as JSON. Like pgbench, it is one thread over plain sockets:
 * it shares the cores with what it measures, and libcurl would cost as much as the server does.
 *
 * Usage: lotmark-load PORT STATIONS STATUS FILE
 * A line of FILE is "METHOD /path BODY". Every request has its own Idempotency-Key and LOTMARK_TOKEN, and
 * must be answered with STATUS. */
#include <gio/gio.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    GSocketConnection *link;
    GString *reply;
    gint64 sent_at;
} Station;

typedef struct {
    FILE *requests;
    char *run_id;
    const char *token;
    long status;
    GArray *latencies;
    long sent;
} Load;

static bool send_next(Load *load, Station *station, int socket)
{
    char line[1024];
    if (!fgets(line, sizeof line, load->requests))
        return false;
    char *space = strchr(strchr(g_strchomp(line), ' ') + 1, ' ');
    const char *body = space ? space + 1 : "";
    if (space)
        *space = '\0';
    char request[2048];
    int size =
        g_snprintf(request, sizeof request,
                   "%s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nIdempotency-Key: %s-%ld\r\n"
                   "Content-Type: application/json\r\nContent-Length: %zu\r\n\r\n%s",
                   line, load->token, load->run_id, load->sent++, strlen(body), body);
    g_string_truncate(station->reply, 0);
    station->sent_at = g_get_monotonic_time();
    if (write(socket, request, (size_t)size) != size)
        g_error("cannot send a request");
    return true;
}

/* Gives whether the answer is complete. */
static bool receive(Load *load, Station *station, int socket)
{
    char block[65536];
    ssize_t size = read(socket, block, sizeof block);
    if (size <= 0)
        g_error("the server closed a connection");
    const char *reply = g_string_append_len(station->reply, block, size)->str;
    const char *end = strstr(reply, "\r\n\r\n");
    const char *length = strstr(reply, "Content-Length:");
    if (!end || station->reply->len <
                    (size_t)(end + 4 - reply) + strtoul(length + strlen("Content-Length:"), NULL, 10))
        return false;
    if (strtol(reply + strlen("HTTP/1.1"), NULL, 10) != load->status)
        g_error("unexpected answer: %s", reply);
    gint64 latency = g_get_monotonic_time() - station->sent_at;
    g_array_append_val(load->latencies, latency);
    return true;
}

static int compare_times(const void *a, const void *b)
{
    return (*(const gint64 *)a > *(const gint64 *)b) - (*(const gint64 *)a < *(const gint64 *)b);
}

static double percentile_ms(const GArray *sorted, double share)
{
    return (double)g_array_index(sorted, gint64, (guint)(share * (sorted->len - 1))) / 1000;
}

static void run(Load *load, Station *stations, struct pollfd *sockets, int count)
{
    int busy = count;
    for (int i = 0; i < count; i++)
        if (!send_next(load, &stations[i], sockets[i].fd))
            busy--;
    while (busy > 0) {
        if (poll(sockets, (nfds_t)count, -1) < 0)
            continue;
        for (int i = 0; i < count; i++)
            if (sockets[i].revents && receive(load, &stations[i], sockets[i].fd) &&
                !send_next(load, &stations[i], sockets[i].fd))
                busy--;
    }
}

int main(int argc, char **argv)
{
    Load load = {.requests = argc == 5 ? fopen(argv[4], "r") : NULL, .token = g_getenv("LOTMARK_TOKEN")};
    if (!load.requests || !load.token) {
        fputs("usage: LOTMARK_TOKEN=... lotmark-load PORT STATIONS STATUS FILE\n", stderr);
        return 2;
    }
    load.run_id = g_uuid_string_random();
    load.status = strtol(argv[3], NULL, 10);
    load.latencies = g_array_new(FALSE, FALSE, sizeof(gint64));

    int count = (int)strtol(argv[2], NULL, 10);
    Station *stations = g_new0(Station, count);
    struct pollfd *sockets = g_new0(struct pollfd, count);
    g_autoptr(GSocketClient) client = g_socket_client_new();
    g_socket_client_set_enable_proxy(client, FALSE);
    for (int i = 0; i < count; i++) {
        g_autoptr(GError) error = NULL;
        stations[i].link = g_socket_client_connect_to_host(client, "127.0.0.1",
                                                           (guint16)strtol(argv[1], NULL, 10), NULL, &error);
        g_assert_no_error(error);
        stations[i].reply = g_string_new(NULL);
        sockets[i] =
            (struct pollfd){g_socket_get_fd(g_socket_connection_get_socket(stations[i].link)), POLLIN};
    }

    gint64 start = g_get_monotonic_time();
    run(&load, stations, sockets, count);
    double seconds = (double)(g_get_monotonic_time() - start) / G_TIME_SPAN_SECOND;
    g_array_sort(load.latencies, compare_times);
    printf("{\"count\":%u,\"rate\":%.1f,\"p50\":%.3f,\"p99\":%.3f}\n", load.latencies->len,
           load.latencies->len / seconds, percentile_ms(load.latencies, 0.5),
           percentile_ms(load.latencies, 0.99));
    return 0;
}
