#include "tests/support/loopback.h"

#include <sys/prctl.h>

GSocket *loopback_listen(int *port)
{
    GSocket *socket = g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
    g_autoptr(GSocketAddress) any_port = g_inet_socket_address_new_from_string("127.0.0.1", 0);
    if (!g_socket_bind(socket, any_port, FALSE, NULL) || !g_socket_listen(socket, NULL))
        g_error("Cannot listen on the loopback address.");
    g_autoptr(GSocketAddress) bound = g_socket_get_local_address(socket, NULL);
    *port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound));
    return socket;
}

int loopback_free_port(void)
{
    int port = 0;
    g_object_unref(loopback_listen(&port));
    return port;
}

static void die_with_parent(G_GNUC_UNUSED void *user)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

GSubprocessLauncher *loopback_launcher(GSubprocessFlags flags)
{
    GSubprocessLauncher *launcher = g_subprocess_launcher_new(flags);
    g_subprocess_launcher_set_child_setup(launcher, die_with_parent, NULL, NULL);
    return launcher;
}
