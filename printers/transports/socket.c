/* socket://HOST:PORT, raw TCP. */
#include <errno.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "printers/transports/stream.h"

enum { USUAL_PORT = 9100 };

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

static void set_reset_on_close(int fd, bool reset)
{
    struct linger linger = {.l_onoff = reset};
    setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof linger);
}

static int socket_open(Link *link)
{
    g_autoptr(GSocketConnection) connection = link_connect(link, USUAL_PORT);
    if (!connection)
        return -1;
    /* GLib's sockets are non-blocking underneath. */
    int fd = fcntl(g_socket_get_fd(g_socket_connection_get_socket(connection)), F_DUPFD_CLOEXEC, 0);
    if (fd < 0) {
        status_set(&link->status, REASON_OFFLINE, "%s", g_strerror(errno));
        return -1;
    }
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, 10);
    set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, 5);
    set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, 4);
    /* Should this process die, the kernel must not go on delivering labels that count as unknown by then. */
    set_reset_on_close(fd, true);
    return fd;
}

static ssize_t socket_write(int fd, const void *bytes, size_t size)
{
    return send(fd, bytes, size, MSG_NOSIGNAL);
}

/* Raw TCP has one acknowledgement. When we close our side, a printer that has read everything closes
 * its own, while one that drops unread data resets the connection (RFC 1122 section 4.2.2.13). */
static Fate socket_taken(Link *link, Stream *stream)
{
    bool wait_for_close = g_strcmp0(link_option(link, "waiteof"), "false") != 0;
    if (wait_for_close)
        shutdown(stream->fd, SHUT_WR);
    int unacknowledged = 0;
    socklen_t size = sizeof stream->failure;
    if (!stream->failure && (ioctl(stream->fd, SIOCOUTQ, &unacknowledged) < 0 ||
                             getsockopt(stream->fd, SOL_SOCKET, SO_ERROR, &stream->failure, &size) < 0))
        stream->failure = errno;
    /* A printer that hangs up after reading all the data may leave our FIN, which counts as 1, unanswered. */
    bool acknowledged = unacknowledged <= (wait_for_close ? 1 : 0);
    if (stream->failure)
        return FATE_UNKNOWN;
    return acknowledged && (stream->ended || !wait_for_close) ? FATE_SENT : FATE_PENDING;
}

static void socket_close(int fd, bool abort)
{
    set_reset_on_close(fd, abort);
    close(fd);
}

static bool socket_init(Link *link, GError **error)
{
    static const StreamEnds ENDS = {.open = socket_open,
                                    .write = socket_write,
                                    .taken = socket_taken,
                                    .close = socket_close,
                                    .empty_read_ends = true};
    const char *host = g_uri_get_host(link->uri);
    const char *path = g_uri_get_path(link->uri);
    if (!host || !*host || g_uri_get_port(link->uri) == 0 || (*path && !g_str_equal(path, "/")))
        return link_refuse(error, "A raw TCP address looks like socket://HOST or socket://HOST:9100.");
    const char *waiteof = link_option(link, "waiteof");
    if (waiteof && !g_str_equal(waiteof, "true") && !g_str_equal(waiteof, "false"))
        return link_refuse(error, "waiteof is true or false, not \"%s\".", waiteof);
    stream_init(link, &ENDS);
    return true;
}

const Transport socket_transport = {
    .schemes = (const char *const[]){"socket", NULL},
    .options = (const char *const[]){"waiteof", NULL},
    .state_size = sizeof(Stream),
    .init = socket_init,
    .ready = stream_ready,
    .send = stream_send,
    .follow = stream_follow,
    .hang_up = stream_hang_up,
};
