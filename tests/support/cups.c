#include "tests/support/cups.h"

#include "tests/support/loopback.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

static struct {
    char *folder, *address;
    GSubprocess *server;
    GSocket *lpd;
    int lpd_port;
    GThread *inetd;
} cups;

/* cups-lpd serves one connection, on its standard input and output. */
static void *serve_lpd(G_GNUC_UNUSED void *user)
{
    for (int client;
         (client = accept4(g_socket_get_fd(cups.lpd), NULL, NULL, SOCK_CLOEXEC)) >= 0 || errno != EINVAL;) {
        if (client < 0) {
            g_socket_condition_wait(cups.lpd, G_IO_IN, NULL, NULL);
            continue;
        }
        /* With inherited descriptors, GLib need not fork, which is slow under ASan. */
        g_autoptr(GSubprocessLauncher) launcher =
            g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDERR_SILENCE | G_SUBPROCESS_FLAGS_INHERIT_FDS);
        g_subprocess_launcher_setenv(launcher, "CUPS_SERVER", cups.address, true);
        g_subprocess_launcher_setenv(launcher, "CUPS_SERVERROOT", cups.folder, true);
        g_subprocess_launcher_take_stdout_fd(launcher, fcntl(client, F_DUPFD_CLOEXEC, 0));
        g_subprocess_launcher_take_stdin_fd(launcher, client);
        g_autoptr(GSubprocess) child =
            g_subprocess_launcher_spawn(launcher, NULL, "/usr/lib/cups/daemon/cups-lpd", "-n", NULL);
        if (!child)
            g_error("cups-lpd is missing.");
    }
    return NULL;
}

static void stop(void)
{
    shutdown(g_socket_get_fd(cups.lpd), SHUT_RDWR);
    g_thread_join(cups.inetd);
    g_object_unref(cups.lpd);
    g_subprocess_send_signal(cups.server, SIGTERM);
    g_subprocess_wait(cups.server, NULL, NULL);
    g_object_unref(cups.server);
    g_auto(TestRun) removed = test_run(NULL, "rm -rf %s", cups.folder);
    g_free(cups.folder);
    g_free(cups.address);
}

static void start(void)
{
    if (cups.server)
        return;
    g_autofree char *port = g_strdup_printf("%d", loopback_free_port());
    cups.folder = g_dir_make_tmp("lotmark-cups-XXXXXX", NULL);
    cups.address = g_strconcat("127.0.0.1:", port, NULL);
    g_autoptr(GSubprocessLauncher) launcher = loopback_launcher(G_SUBPROCESS_FLAGS_NONE);
    cups.server = g_subprocess_launcher_spawn(launcher, NULL, "tests/support/cupsd", cups.folder, port, NULL);
    cups.lpd = loopback_listen(&cups.lpd_port);
    cups.inetd = g_thread_new("inetd", serve_lpd, NULL);
    test_at_end(stop);
    cups_run("for _ in {1..600}; do lpstat -r | grep -q 'is running' && exit; sleep 0.05; done; cat "
             "%s/error_log; false",
             cups.folder);
}

const char *cups_run(const char *format, ...)
{
    start();
    va_list values;
    va_start(values, format);
    g_autofree char *command = g_strdup_vprintf(format, values);
    va_end(values);
    g_auto(TestRun) run =
        test_run(NULL, "export CUPS_SERVER=%s LC_ALL=C PATH=$PATH:/usr/sbin; %s", cups.address, command);
    if (run.status != 0)
        g_error("%s: %s%s", command, run.out, run.err);
    return g_intern_string(run.out);
}

/* Without snmp=false, the backend would also call the host's SNMP port. */
void cups_add_queue(const char *name, const ScriptedPrinter *printer, const char *options)
{
    cups_run("lpadmin -p %s -E -v '%s/?snmp=false' -o printer-error-policy=retry-job %s", name,
             scripted_printer_uri(printer), options);
}

const char *cups_ipp(const char *queue)
{
    start();
    g_autofree char *uri = g_strdup_printf("ipp://%s/printers/%s", cups.address, queue);
    return g_intern_string(uri);
}

const char *cups_lpd(const char *queue)
{
    start();
    g_autofree char *uri = g_strdup_printf("lpd://127.0.0.1:%d/%s", cups.lpd_port, queue);
    return g_intern_string(uri);
}
