#include "tests/support/scripted_printer.h"

#include <gio/gio.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

enum { BUFFER_LABELS = 3, CUT_AFTER_BYTES = 12 };

struct ScriptedPrinter {
    GSocket *listener;
    char *uri;
    GThread *thread;
    int client;
    GString *format; /* what has arrived of the next label */
    int begun;       /* labels of which anything has arrived */
    gint64 next_label_at;

    GMutex mutex; /* for the rest */
    PrinterScript script;
    GQueue buffer;
    GPtrArray *printed;
    int queries;
    bool stopping;
};

static bool paper_out(const ScriptedPrinter *printer)
{
    return printer->script.paper_for && (int)printer->printed->len >= printer->script.paper_for;
}

static void print_from_buffer(ScriptedPrinter *printer)
{
    while (printer->buffer.length && !paper_out(printer) &&
           g_get_monotonic_time() >= printer->next_label_at) {
        g_ptr_array_add(printer->printed, g_queue_pop_head(&printer->buffer));
        printer->next_label_at = g_get_monotonic_time() + printer->script.ms_per_label * 1000L;
    }
}

static void answer(ScriptedPrinter *printer)
{
    printer->queries++;
    if (printer->script.silent || (printer->script.mute_on_fault && paper_out(printer)))
        return;
    g_autofree char *reply = g_strdup_printf("\002030,%d,0,0800,%03u,0,0,%d,000,0,0,0\003\r\n"
                                             "\002001,0,0,0,1,2,6,0,00000000,1,000\003\r\n\0021234,0\003\r\n",
                                             paper_out(printer), printer->buffer.length,
                                             strstr(printer->format->str, "^XA") != NULL);
    size_t size = strlen(reply);
    size_t piece = printer->script.split_replies ? 1 + (size_t)printer->queries % 29 : size;
    for (size_t at = 0; at < size; at += piece) {
        send(printer->client, reply + at, MIN(piece, size - at), MSG_NOSIGNAL);
        if (printer->script.split_replies)
            g_usleep(50);
    }
}

static void drop_client(ScriptedPrinter *printer, bool reset)
{
    struct linger linger = {.l_onoff = reset};
    setsockopt(printer->client, SOL_SOCKET, SO_LINGER, &linger, sizeof linger);
    close(printer->client);
    printer->client = -1;
}

static bool take_suffix(GString *text, const char *suffix)
{
    bool found = text->len >= 3 && g_str_equal(text->str + text->len - 3, suffix);
    if (found)
        g_string_truncate(text, text->len - 3);
    return found;
}

static void parse(ScriptedPrinter *printer, char byte)
{
    GString *format = g_string_append_c(printer->format, byte);
    if (take_suffix(format, "~HS")) {
        answer(printer);
    } else if (take_suffix(format, "~JX")) {
        g_string_truncate(format, 0);
    } else if (take_suffix(format, "^XZ")) {
        const char *start = strstr(format->str, "^XA");
        g_queue_push_tail(&printer->buffer, g_strconcat(start ? start : "", "^XZ", NULL));
        g_string_truncate(format, 0);
        print_from_buffer(printer);
    } else if (format->len == CUT_AFTER_BYTES && printer->script.cut_every &&
               ++printer->begun % printer->script.cut_every == 0) {
        drop_client(printer, true);
        if (printer->script.forgets_on_cut)
            g_queue_clear_full(&printer->buffer, g_free);
    }
}

/* Takes from the socket only what it parses, so that a full buffer holds the sender up. */
static void serve_client(ScriptedPrinter *printer)
{
    char bytes[4096];
    ssize_t size = recv(printer->client, bytes, sizeof bytes, MSG_PEEK);
    if (size <= 0) {
        drop_client(printer, false);
        return;
    }
    ssize_t parsed = 0;
    while (parsed < size && printer->client >= 0 && (!parsed || printer->buffer.length < BUFFER_LABELS))
        parse(printer, bytes[parsed++]);
    if (printer->client >= 0)
        recv(printer->client, bytes, (size_t)parsed, 0);
}

static void *run(void *user)
{
    ScriptedPrinter *printer = user;
    int listener = g_socket_get_fd(printer->listener);
    g_mutex_lock(&printer->mutex);
    while (!printer->stopping) {
        print_from_buffer(printer);
        /* One that answers has room for a whole batch, or its answers could not get through. */
        bool full = printer->script.silent && printer->buffer.length >= BUFFER_LABELS;
        struct pollfd watch = {.fd = printer->client < 0 ? listener : printer->client, .events = POLLIN};
        int ms = printer->buffer.length && !paper_out(printer) ? 1 : 20;
        g_mutex_unlock(&printer->mutex);
        bool readable = poll(&watch, full ? 0 : 1, ms) > 0;
        g_mutex_lock(&printer->mutex);
        if (readable && printer->client < 0) {
            printer->client = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
            setsockopt(printer->client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        } else if (readable) {
            serve_client(printer);
        }
    }
    g_mutex_unlock(&printer->mutex);
    return NULL;
}

ScriptedPrinter *scripted_printer_new(PrinterScript script)
{
    ScriptedPrinter *printer = g_new0(ScriptedPrinter, 1);
    printer->script = script;
    printer->client = -1;
    printer->format = g_string_new(NULL);
    printer->printed = g_ptr_array_new_with_free_func(g_free);
    g_mutex_init(&printer->mutex);

    printer->listener = g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
    g_autoptr(GSocketAddress) any_port = g_inet_socket_address_new_from_string("127.0.0.1", 0);
    if (!g_socket_bind(printer->listener, any_port, false, NULL) || !g_socket_listen(printer->listener, NULL))
        g_error("The scripted printer cannot listen.");
    g_autoptr(GSocketAddress) bound = g_socket_get_local_address(printer->listener, NULL);
    printer->uri = g_strdup_printf("socket://127.0.0.1:%u",
                                   g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound)));
    printer->thread = g_thread_new("printer", run, printer);
    return printer;
}

void scripted_printer_free(ScriptedPrinter *printer)
{
    g_mutex_lock(&printer->mutex);
    printer->stopping = true;
    g_mutex_unlock(&printer->mutex);
    g_thread_join(printer->thread);
    if (printer->client >= 0)
        drop_client(printer, true);
    g_object_unref(printer->listener);
    g_string_free(printer->format, true);
    g_queue_clear_full(&printer->buffer, g_free);
    g_ptr_array_unref(printer->printed);
    g_mutex_clear(&printer->mutex);
    g_free(printer->uri);
    g_free(printer);
}

const char *scripted_printer_uri(const ScriptedPrinter *printer)
{
    return printer->uri;
}

void scripted_printer_load_paper(ScriptedPrinter *printer)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&printer->mutex);
    printer->script.paper_for = 0;
}

int scripted_printer_count(ScriptedPrinter *printer)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&printer->mutex);
    return (int)printer->printed->len;
}

int scripted_printer_queries(ScriptedPrinter *printer)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&printer->mutex);
    return printer->queries;
}

GStrv scripted_printer_labels(ScriptedPrinter *printer)
{
    g_mutex_lock(&printer->mutex);
    while (printer->buffer.length && !paper_out(printer)) {
        g_mutex_unlock(&printer->mutex);
        g_usleep(1000);
        g_mutex_lock(&printer->mutex);
    }
    GStrv labels = g_new0(char *, printer->printed->len + 1);
    for (guint i = 0; i < printer->printed->len; i++)
        labels[i] = g_strdup(printer->printed->pdata[i]);
    g_mutex_unlock(&printer->mutex);
    return labels;
}
