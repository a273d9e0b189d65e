#include "tests/support/scripted_printer.h"

#include "tests/support/loopback.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

enum { BUFFER_LABELS = 3, CUT_AFTER_BYTES = 12 };

struct ScriptedPrinter {
    GSocket *listener;
    char *uri;
    GThread *thread;
    int client;
    int port; /* the other end of its pseudo-terminal, held open so that its own end stays usable */
    bool stopped_line;
    GString *format; /* what has arrived of the next label */
    int begun;       /* labels of which anything has arrived */
    gint64 next_label_at;

    GMutex mutex; /* for the rest */
    PrinterScript script;
    GQueue buffer;
    GPtrArray *printed;
    int queries;
    int tries; /* at printing a label */
    gint64 paper_back_at;
    bool diagnosing, stopping;
};

static bool paper_out(const ScriptedPrinter *printer)
{
    return (printer->script.paper_for && (int)printer->printed->len >= printer->script.paper_for) ||
           g_get_monotonic_time() < printer->paper_back_at;
}

static void print_from_buffer(ScriptedPrinter *printer)
{
    const PrinterScript *script = &printer->script;
    while (printer->buffer.length && !paper_out(printer) &&
           g_get_monotonic_time() >= printer->next_label_at) {
        if (script->paper_every && ++printer->tries % script->paper_every == 0) {
            printer->paper_back_at = g_get_monotonic_time() + script->paper_ms * 1000L;
            if (script->repeats)
                g_ptr_array_add(printer->printed, g_strdup(g_queue_peek_head(&printer->buffer)));
            return;
        }
        g_ptr_array_add(printer->printed, g_queue_pop_head(&printer->buffer));
        printer->next_label_at = g_get_monotonic_time() + script->ms_per_label * 1000L;
    }
}

static void say(ScriptedPrinter *printer, const char *bytes, size_t size)
{
    if (!printer->script.serial)
        send(printer->client, bytes, size, MSG_NOSIGNAL);
    else if (write(printer->client, bytes, size) < 0)
        g_error("The scripted printer cannot write to its port.");
}

static void answer(ScriptedPrinter *printer)
{
    printer->queries++;
    if (printer->script.silent || (printer->script.mute_on_fault && paper_out(printer)))
        return;
    g_autofree char *reply = g_strdup_printf("\002030,%d,0,0800,%03u,0,%d,%d,000,0,0,0\003\r\n"
                                             "\002001,0,0,0,1,2,6,0,00000000,1,000\003\r\n\0021234,0\003\r\n",
                                             paper_out(printer), printer->buffer.length, printer->diagnosing,
                                             strstr(printer->format->str, "^XA") != NULL);
    size_t size = strlen(reply);
    size_t piece = printer->script.split_replies ? 1 + (size_t)printer->queries % 29 : size;
    for (size_t at = 0; at < size; at += piece) {
        say(printer, reply + at, MIN(piece, size - at));
        if (printer->script.split_replies)
            g_usleep(50);
    }
}

static void tell_errors(ScriptedPrinter *printer)
{
    g_autofree char *reply =
        g_strdup_printf("\002\r\n\r\n  PRINTER STATUS\r\n   ERRORS:         %d 00000000 0000000%d\r\n"
                        "   WARNINGS:       0 00000000 00000000\r\n\003\r\n",
                        paper_out(printer), paper_out(printer));
    if (printer->script.tells_errors)
        say(printer, reply, strlen(reply));
}

static void drop_client(ScriptedPrinter *printer, bool reset)
{
    struct linger linger = {.l_onoff = reset};
    setsockopt(printer->client, SOL_SOCKET, SO_LINGER, &linger, sizeof linger);
    close(printer->client);
    printer->client = -1;
}

static inline bool take_suffix(GString *text, const char *suffix)
{
    size_t size = strlen(suffix);
    /* The last byte settles nearly every call, without a call of strcmp() through the sanitizer. */
    bool found = text->len >= size && text->str[text->len - 1] == suffix[size - 1] &&
                 g_str_equal(text->str + text->len - size, suffix);
    if (found)
        g_string_truncate(text, text->len - size);
    return found;
}

static void parse(ScriptedPrinter *printer, char byte)
{
    GString *format = g_string_append_c(printer->format, byte);
    if (take_suffix(format, "~HS")) {
        answer(printer);
    } else if (take_suffix(format, "~HQES")) {
        tell_errors(printer);
    } else if (take_suffix(format, "~JX")) {
        g_string_truncate(format, 0);
    } else if (take_suffix(format, "^XZ")) {
        const char *start = strstr(format->str, "^XA");
        if (!printer->diagnosing)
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

static void serve_line(ScriptedPrinter *printer)
{
    char bytes[4096];
    ssize_t size = read(printer->client, bytes, sizeof bytes);
    for (ssize_t i = 0; i < size; i++)
        parse(printer, bytes[i]);
}

static void control_flow(ScriptedPrinter *printer)
{
    if (!printer->script.serial || printer->stopped_line == paper_out(printer))
        return;
    printer->stopped_line = !printer->stopped_line;
    say(printer, printer->stopped_line ? "\x13" : "\x11", 1);
}

static void *run(void *user)
{
    ScriptedPrinter *printer = user;
    int listener = printer->listener ? g_socket_get_fd(printer->listener) : -1;
    g_mutex_lock(&printer->mutex);
    while (!printer->stopping) {
        print_from_buffer(printer);
        control_flow(printer);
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
            (printer->script.serial ? serve_line : serve_client)(printer);
        }
    }
    g_mutex_unlock(&printer->mutex);
    return NULL;
}

static void open_listener(ScriptedPrinter *printer)
{
    int port = 0;
    printer->listener = loopback_listen(&port);
    printer->uri = g_strdup_printf("socket://127.0.0.1:%d", port);
}

static void open_line(ScriptedPrinter *printer)
{
    char path[64];
    struct termios line;
    printer->client = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (unlockpt(printer->client) || ptsname_r(printer->client, path, sizeof path))
        g_error("The scripted printer has no pseudo-terminal.");
    printer->port = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    tcgetattr(printer->port, &line);
    cfmakeraw(&line);
    tcsetattr(printer->port, TCSANOW, &line);
    printer->uri = g_strdup_printf("device://%s?baud=115200", path);
}

ScriptedPrinter *scripted_printer_new(PrinterScript script)
{
    ScriptedPrinter *printer = g_new0(ScriptedPrinter, 1);
    printer->script = script;
    printer->client = -1;
    printer->format = g_string_new(NULL);
    printer->printed = g_ptr_array_new_with_free_func(g_free);
    g_mutex_init(&printer->mutex);

    (script.serial ? open_line : open_listener)(printer);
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
    if (printer->script.serial)
        close(printer->port);
    g_clear_object(&printer->listener);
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
    printer->paper_back_at = 0;
}

void scripted_printer_take_paper(ScriptedPrinter *printer)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&printer->mutex);
    printer->paper_back_at = G_MAXINT64;
}

void scripted_printer_diagnose(ScriptedPrinter *printer, bool on)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&printer->mutex);
    printer->diagnosing = on;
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
    while (printer->buffer.length && (!paper_out(printer) || printer->script.paper_every)) {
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
