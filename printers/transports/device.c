/* device:///dev/usb/lp0: a printer on a USB, parallel or serial port of the server. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "printers/transports/stream.h"

enum { XON = 0x11, XOFF = 0x13 };

/* From Linux's list of devices. Files, disks and memory are not among them, so an address cannot name one. */
static const struct {
    unsigned major, first_minor, last_minor;
} PORTS[] = {
    {.major = 4, .first_minor = 64, .last_minor = 255}, /* ttyS */
    {.major = 6, .last_minor = 255},                    /* lp */
    {.major = 136, .last_minor = G_MAXUINT},            /* pts, as a virtual serial port */
    {.major = 166, .last_minor = 255},                  /* ttyACM */
    {.major = 180, .last_minor = 15},                   /* usb/lp */
    {.major = 188, .last_minor = 511},                  /* ttyUSB */
};

static const struct {
    const char *text;
    speed_t speed;
} BAUDS[] = {{"9600", B9600}, {"19200", B19200}, {"38400", B38400}, {"57600", B57600}, {"115200", B115200}};

static bool is_port(const struct stat *file)
{
    for (size_t i = 0; S_ISCHR(file->st_mode) && i < G_N_ELEMENTS(PORTS); i++)
        if (major(file->st_rdev) == PORTS[i].major && minor(file->st_rdev) >= PORTS[i].first_minor &&
            minor(file->st_rdev) <= PORTS[i].last_minor)
            return true;
    return false;
}

/* B0 for a rate that is not in the table. */
static speed_t baud_of(const Link *link)
{
    const char *text = link_option(link, "baud");
    for (size_t i = 0; i < G_N_ELEMENTS(BAUDS); i++)
        if (!text || g_str_equal(text, BAUDS[i].text))
            return BAUDS[i].speed;
    return B0;
}

static bool flow_is(const Link *link, const char *name)
{
    return g_strcmp0(link_option(link, "flow"), name) == 0;
}

/* Bitmaps are binary, so the line must translate nothing, and add no XOFF of its own. Unless the address
 * names a flow control, XOFF is obeyed, and RTS/CTS stays as stty has set it. */
static bool set_up_serial(const Link *link, int fd)
{
    struct termios line;
    if (tcgetattr(fd, &line) < 0)
        return false;
    cfmakeraw(&line);
    line.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    line.c_iflag |= flow_is(link, NULL) || flow_is(link, "xonxoff") ? IXON : 0;
    line.c_cc[VSTART] = XON;
    line.c_cc[VSTOP] = XOFF;
    line.c_cflag &= flow_is(link, NULL) ? ~(tcflag_t)0 : ~(tcflag_t)CRTSCTS;
    line.c_cflag |= CLOCAL | CREAD | (flow_is(link, "rtscts") ? CRTSCTS : 0);
    return cfsetspeed(&line, baud_of(link)) == 0 && tcsetattr(fd, TCSANOW, &line) == 0;
}

static int device_open(Link *link)
{
    const char *path = g_uri_get_path(link->uri);
    struct stat file;
    /* Merely opening some devices sets them off, hence the look before as well as after. */
    bool wrong = stat(path, &file) == 0 && !is_port(&file);
    int fd = wrong ? -1 : open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    wrong = wrong || (fd >= 0 && fstat(fd, &file) == 0 && !is_port(&file));
    if (fd >= 0 && !wrong && (!isatty(fd) || set_up_serial(link, fd)))
        return fd;
    status_set(&link->status, REASON_OFFLINE, "%s: %s", path,
               wrong ? "not a printer port" : g_strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

static int device_unsent(int fd)
{
    int unsent = 0;
    return isatty(fd) && ioctl(fd, TIOCOUTQ, &unsent) == 0 ? unsent : 0;
}

/* A serial port tells how much it has yet to send. A USB port becomes writable when it is done. */
static Fate device_taken(G_GNUC_UNUSED Link *link, Stream *stream)
{
    int unsent = device_unsent(stream->fd);
    struct pollfd watch = {.fd = stream->fd, .events = POLLOUT};
    if (!stream->failure && (poll(&watch, 1, 0) < 0 || watch.revents & (POLLERR | POLLHUP)))
        stream->failure = EIO;
    if (stream->failure)
        return FATE_UNKNOWN;
    return !unsent && watch.revents & POLLOUT ? FATE_SENT : FATE_PENDING;
}

static void device_close(int fd, bool abort)
{
    if (abort && isatty(fd))
        tcflush(fd, TCOFLUSH);
    close(fd);
}

static bool device_init(Link *link, GError **error)
{
    static const StreamEnds ENDS = {.open = device_open,
                                    .write = write,
                                    .taken = device_taken,
                                    .unsent = device_unsent,
                                    .close = device_close};
    const char *host = g_uri_get_host(link->uri);
    const char *path = g_uri_get_path(link->uri);
    if ((host && *host) || !g_str_has_prefix(path, "/dev/"))
        return link_refuse(error, "A device's address looks like device:///dev/usb/lp0.");
    struct stat file;
    if (stat(path, &file) == 0 && !is_port(&file))
        return link_refuse(error, "%s is not a USB, parallel or serial port.", path);
    if (baud_of(link) == B0)
        return link_refuse(error, "baud is 9600, 19200, 38400, 57600 or 115200.");
    if (!flow_is(link, NULL) && !flow_is(link, "xonxoff") && !flow_is(link, "rtscts") &&
        !flow_is(link, "none"))
        return link_refuse(error, "flow is xonxoff, rtscts or none.");
    stream_init(link, &ENDS);
    return true;
}

const Transport device_transport = {
    .schemes = (const char *const[]){"device", NULL},
    .options = (const char *const[]){"baud", "flow", NULL},
    .state_size = sizeof(Stream),
    .init = device_init,
    .ready = stream_ready,
    .send = stream_send,
    .follow = stream_follow,
    .hang_up = stream_hang_up,
};
