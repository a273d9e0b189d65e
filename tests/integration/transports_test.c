/* Addresses, folders, a serial port on a pseudo-terminal, and IPP against CUPS's ippeveprinter. */
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "printers/transports/link.h"
#include "tests/support/loopback.h"
#include "tests/support/test.h"

/* Every byte value, so that a transport that translates any is caught. */
static Document every_byte(const char *name, size_t size)
{
    guint8 *bytes = g_malloc(size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (guint8)i;
    return (Document){.name = g_strdup(name), .bytes = g_bytes_new_take(bytes, size)};
}

static Link *link_to(const char *uri, const char *language, GError **error)
{
    return link_new(
        &(LinkSettings){.uri = uri, .language = language, .home = test_folder(), .timing = LINK_USUAL_TIMING},
        error);
}

static Fate deliver(Link *link, const Document *document)
{
    Fate fate = FATE_UNSENT;
    for (int tries = 0; fate == FATE_UNSENT && tries < 100; tries++) {
        if (!CHECK(link_ready(link), "not ready: %s", link_status(link)->detail))
            break;
        for (fate = link_send(link, document); fate == FATE_PENDING;)
            fate = link_follow(link);
    }
    return fate;
}

static void check_file(const char *path, const Document *document)
{
    g_autoptr(GFile) file = g_file_new_build_filename(test_folder(), path, NULL);
    g_autoptr(GBytes) bytes = g_file_load_bytes(file, NULL, NULL, NULL);
    CHECK(bytes && g_bytes_equal(bytes, document->bytes), "%s does not hold the document", path);
}

static void bad_addresses_are_refused_with_the_cause(void)
{
    const struct {
        const char *uri, *message;
    } cases[] = {
        {"127.0.0.1:9100", "looks like socket://HOST:9100"},
        {"smb://127.0.0.1/queue", "looks like socket://HOST:9100"},
        {"lpd://127.0.0.1", "lpd://HOST/QUEUE"},
        {"lpd://127.0.0.1/two%20words", "without spaces"},
        {"lpd://127.0.0.1/queue%0A", "without spaces"},
        {"device:///dev/ttyUSB99?flow=dtr", "xonxoff, rtscts or none"},
        {"socket://", "socket://HOST"},
        {"socket://127.0.0.1:70000", "socket://HOST"},
        {"socket://127.0.0.1:", "no port"},
        {"socket://127.0.0.1/queue", "socket://HOST"},
        {"socket://127.0.0.1?baud=9600", "no option \"baud\". It takes: waiteof"},
        {"socket://127.0.0.1?waiteof=no", "true or false"},
        {"ipp://user:secret@127.0.0.1/", "cannot hold a password"},
        {"ipps://127.0.0.1/?pin=short", "base64"},
        {"device:///dev/null", "not a USB, parallel or serial port"},
        {"device:///dev/ttyUSB99?baud=1", "9600"},
        {"device:lp0", "device:///dev/usb/lp0"},
        {"folder:out/side", "letters, digits"},
        {"folder:", "letters, digits"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(Link) link = link_to(cases[i].uri, "zpl", &error);
        if (CHECK(!link, "%s is taken", cases[i].uri))
            CHECK_CONTAINS(error->message, cases[i].message);
    }
}

static void a_device_that_turns_out_to_be_a_file_is_not_written(void)
{
    g_autofree char *uri = g_strdup_printf("device:///dev/%%2E%%2E%s/precious", test_folder());
    g_autofree char *path = g_build_filename(test_folder(), "precious", NULL);
    g_autoptr(Link) escaping = link_to(uri, "zpl", NULL);
    g_file_set_contents(path, "", 0, NULL);
    CHECK(!escaping || !link_ready(escaping), "a path out of /dev is taken");

    /* /dev/fd/N names a file only once that descriptor is open. */
    g_autoptr(Link) link = link_to("device:///dev/fd/200", "zpl", NULL);
    int fd = open(path, O_RDWR | O_CLOEXEC);
    dup2(fd, 200);
    CHECK(!link_ready(link), "a file passes for a printer");
    CHECK_CONTAINS(link_status(link)->detail, "not a printer port");
    CHECK_INT(lseek(fd, 0, SEEK_END), 0);
    close(200);
    close(fd);
}

static void a_folder_gets_new_files_and_keeps_the_old(void)
{
    g_autoptr(Link) link = link_to("folder:out", "pdf", NULL);
    g_auto(Document) first = every_byte("../1", 300);
    g_auto(Document) second = every_byte("../1", 400);
    CHECK_INT(deliver(link, &first), FATE_CONFIRMED);
    CHECK_INT(deliver(link, &second), FATE_CONFIRMED);
    check_file("out/___1.pdf", &first);
    check_file("out/___1.2.pdf", &second);
    g_auto(TestRun) listing = test_run(NULL, "ls -A %s/out | wc -l", test_folder());
    CHECK_TEXT(listing.out, "2\n");

    g_autofree char *uri = g_strdup_printf("folder://%s/absent", test_folder());
    g_autoptr(Link) absent = link_to(uri, "pdf", NULL);
    CHECK(!link_ready(absent), "a missing folder is ready");
    CHECK_CONTAINS(link_status(absent)->detail, "No such file");
}

static void a_serial_port_carries_every_byte(void)
{
    int printer = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    char port[64];
    if (!CHECK(unlockpt(printer) == 0 && ptsname_r(printer, port, sizeof port) == 0, "no pseudo-terminal"))
        return;
    g_autofree char *uri = g_strdup_printf("device://%s?baud=115200", port);
    g_autoptr(Link) link = link_to(uri, "epl", NULL);
    g_auto(Document) document = every_byte("label", 200000);
    g_autoptr(GByteArray) arrived = g_byte_array_new();
    CHECK(link_ready(link), "not ready: %s", link_status(link)->detail);
    Fate fate = link_send(link, &document);
    while (fate == FATE_PENDING || (fate == FATE_SENT && arrived->len < g_bytes_get_size(document.bytes))) {
        guint8 bytes[4096];
        bool readable = poll(&(struct pollfd){.fd = printer, .events = POLLIN}, 1, 100) > 0;
        ssize_t size = readable ? read(printer, bytes, sizeof bytes) : 0;
        g_byte_array_append(arrived, bytes, (guint)MAX(size, 0));
        fate = fate == FATE_PENDING ? link_follow(link) : fate;
    }
    CHECK_INT(fate, FATE_SENT);
    g_autoptr(GBytes) bytes = g_bytes_new(arrived->data, arrived->len);
    CHECK(g_bytes_equal(bytes, document.bytes), "the bytes changed on the way");

    CHECK(link_ready(link) && link_send(link, &document) == FATE_PENDING, "the port takes all at once");
    close(printer);
    CHECK_INT(link_follow(link), FATE_UNKNOWN);
}

static size_t drain(int printer)
{
    size_t count = 0;
    char bytes[4096];
    for (ssize_t size; (size = read(printer, bytes, sizeof bytes)) > 0;)
        count += (size_t)size;
    return count;
}

static void nothing_is_sent_between_xoff_and_xon(void)
{
    int printer = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    char port[64];
    if (!CHECK(unlockpt(printer) == 0 && ptsname_r(printer, port, sizeof port) == 0, "no pseudo-terminal"))
        return;
    g_autofree char *uri = g_strdup_printf("device://%s", port);
    g_autoptr(Link) link =
        link_new(&(LinkSettings){.uri = uri, .language = "epl", .timing.reply_ms = 200}, NULL);
    g_auto(Document) document = every_byte("label", 200000);
    CHECK(link_ready(link) && link_send(link, &document) == FATE_PENDING, "the port takes all at once");
    CHECK_INT(write(printer, "\x13", 1), 1);
    size_t arrived = 0;
    while (link_follow(link) == FATE_PENDING && link_status(link)->reasons != REASON_STALLED)
        arrived += drain(printer);
    if (!CHECK_INT(link_status(link)->reasons, REASON_STALLED))
        return;
    CHECK_INT(link_follow(link), FATE_PENDING);
    CHECK_INT(drain(printer), 0);

    CHECK_INT(write(printer, "\x11", 1), 1);
    while (link_follow(link) == FATE_PENDING)
        arrived += drain(printer);
    while (arrived < 200000 && poll(&(struct pollfd){.fd = printer, .events = POLLIN}, 1, 5000) > 0)
        arrived += drain(printer);
    CHECK_INT(arrived, 200000);
    close(printer);
}

static void half_a_bitmap_is_filled_up_before_a_tspl_printer_is_asked(void)
{
    int printer = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    char port[64];
    if (!CHECK(unlockpt(printer) == 0 && ptsname_r(printer, port, sizeof port) == 0, "no pseudo-terminal"))
        return;
    g_autofree char *uri = g_strdup_printf("device://%s", port);
    LinkSettings settings = {.uri = uri,
                             .language = "tspl",
                             .interrupted = true,
                             .label_size = 1048640,
                             .has_answered = true,
                             .timing.reply_ms = 5};
    g_autoptr(Link) link = link_new(&settings, NULL);
    g_autoptr(GString) arrived = g_string_new(NULL);
    for (int tries = 0; tries < 2000 && link_status(link)->reasons != REASON_PAPER_OUT; tries++) {
        CHECK(!link_ready(link), "a printer without paper is ready");
        char bytes[4096];
        for (ssize_t size; (size = read(printer, bytes, sizeof bytes)) > 0;)
            g_string_append_len(arrived, bytes, size);
        if (g_str_has_suffix(arrived->str, "\x1b!?"))
            CHECK_INT(write(printer, "\4", 1), 1);
    }
    CHECK_INT(link_status(link)->reasons, REASON_PAPER_OUT);
    CHECK_INT(strspn(arrived->str, "\r\n"), 1048640);
    close(printer);
}

typedef struct {
    GSubprocess *bus, *server;
    int port;
} IppPrinter;

static void ipp_printer_stop(IppPrinter *printer)
{
    GSubprocess *children[] = {printer->server, printer->bus};
    for (size_t i = 0; i < G_N_ELEMENTS(children) && children[i]; i++) {
        g_subprocess_force_exit(children[i]);
        g_subprocess_wait(children[i], NULL, NULL);
        g_object_unref(children[i]);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(IppPrinter, ipp_printer_stop)

/* It needs a D-Bus, so it gets one of its own. `command` is run on each job, and its failure aborts the job.
 */
static IppPrinter ipp_printer_start(const char *command)
{
    IppPrinter printer = {.port = loopback_free_port()};
    g_autoptr(GSubprocessLauncher) launcher =
        loopback_launcher(G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
    g_autofree char *where = g_strconcat("--address=unix:dir=", test_folder(), NULL);
    printer.bus = g_subprocess_launcher_spawn(launcher, NULL, "dbus-daemon", "--session", where,
                                              "--print-address", NULL);
    if (!printer.bus)
        g_error("dbus-daemon is missing.");
    g_autoptr(GDataInputStream) lines = g_data_input_stream_new(g_subprocess_get_stdout_pipe(printer.bus));
    g_autofree char *bus = g_data_input_stream_read_line(lines, NULL, NULL, NULL);
    g_subprocess_launcher_setenv(launcher, "DBUS_SYSTEM_BUS_ADDRESS", bus, true);
    g_autofree char *port = g_strdup_printf("%d", printer.port);
    printer.server =
        g_subprocess_launcher_spawn(launcher, NULL, "/usr/sbin/ippeveprinter", "-r", "off", "-n", "localhost",
                                    "-p", port, "-d", test_folder(), "-K", test_folder(), "-k", "-c", command,
                                    "-f", "application/pdf,application/vnd.zebra-zpl", "test", NULL);
    if (!printer.server)
        g_error("ippeveprinter is missing.");

    g_autofree char *uri = g_strdup_printf("ipp://localhost:%d/ipp/print", printer.port);
    g_autoptr(Link) link = link_to(uri, "zpl", NULL);
    for (int tries = 0; tries < 3000 && !link_ready(link); tries++)
        g_usleep(10000);
    return printer;
}

static Link *ipp_link(const IppPrinter *printer, const char *scheme, const char *rest, const char *language)
{
    g_autofree char *uri = g_strdup_printf("%s://localhost:%d/%s", scheme, printer->port, rest);
    return link_to(uri, language, NULL);
}

static void check_spooled(const char *job, const Document *document)
{
    g_auto(TestRun) found = test_run(NULL, "cd %s && ls *-%s.* | grep -v prn$", test_folder(), job);
    check_file(g_strchomp(found.out), document);
}

static void an_ipp_job_arrives_intact(void)
{
    g_auto(IppPrinter) printer = ipp_printer_start("/bin/true");
    g_autoptr(Link) link = ipp_link(&printer, "ipp", "ipp/print", "zpl");
    g_auto(Document) document = every_byte("plain", 2000000);
    CHECK_INT(deliver(link, &document), FATE_CONFIRMED);
    check_spooled("plain", &document);

    g_autoptr(Link) other_language = ipp_link(&printer, "ipp", "ipp/print", "tspl");
    g_auto(Document) small = every_byte("small", 100);
    CHECK_INT(deliver(other_language, &small), FATE_FAILED);
    CHECK_CONTAINS(link_status(other_language)->detail, "0x040B");

    g_autoptr(Link) elsewhere = ipp_link(&printer, "ipp", "printers/other", "zpl");
    CHECK(!link_ready(elsewhere), "a wrong path is ready");
}

static void ipps_needs_a_trusted_or_pinned_certificate(void)
{
    g_auto(IppPrinter) printer = ipp_printer_start("/bin/true");
    g_autoptr(Link) untrusted = ipp_link(&printer, "ipps", "ipp/print", "pdf");
    CHECK(!link_ready(untrusted), "a self-signed certificate is trusted");
    CHECK_CONTAINS(link_status(untrusted)->detail, "certificate");

    g_autoptr(Link) wrong =
        ipp_link(&printer, "ipps", "ipp/print?pin=AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=", "pdf");
    CHECK(!link_ready(wrong), "a wrong pin is taken");
    CHECK_CONTAINS(link_status(wrong)->detail, "pinned");

    g_auto(TestRun) pin =
        test_run(NULL,
                 "openssl s_client -connect localhost:%d </dev/null | openssl x509 -pubkey -noout | "
                 "openssl pkey -pubin -outform der | openssl dgst -sha256 -binary | base64",
                 printer.port);
    g_autofree char *rest = g_strconcat("ipp/print?pin=", g_strchomp(pin.out), NULL);
    g_autoptr(Link) pinned = ipp_link(&printer, "ipps", rest, "pdf");
    g_auto(Document) document = every_byte("secure", 5000);
    CHECK_INT(deliver(pinned, &document), FATE_CONFIRMED);
    check_spooled("secure", &document);
}

static void an_aborted_ipp_job_has_failed(void)
{
    g_auto(IppPrinter) printer = ipp_printer_start("/bin/false");
    g_autoptr(Link) link = ipp_link(&printer, "ipp", "ipp/print", "zpl");
    g_auto(Document) document = every_byte("aborted", 100);
    CHECK_INT(deliver(link, &document), FATE_FAILED);
    CHECK_CONTAINS(link_status(link)->detail, "aborted");

    g_subprocess_force_exit(printer.server);
    g_subprocess_wait(printer.server, NULL, NULL);
    CHECK_INT(link_send(link, &document), FATE_UNSENT);
}

const Test transports_test[] = {
    SUITE(transports),
    TEST(bad_addresses_are_refused_with_the_cause),
    TEST(a_device_that_turns_out_to_be_a_file_is_not_written),
    TEST(a_folder_gets_new_files_and_keeps_the_old),
    TEST(a_serial_port_carries_every_byte),
    TEST(nothing_is_sent_between_xoff_and_xon),
    TEST(half_a_bitmap_is_filled_up_before_a_tspl_printer_is_asked),
    TEST(an_ipp_job_arrives_intact),
    TEST(ipps_needs_a_trusted_or_pinned_certificate),
    TEST(an_aborted_ipp_job_has_failed),
    {0},
};
