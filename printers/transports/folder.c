/* folder:NAME, a folder of the server's own, or folder:///PATH, one that exists already. Each document
 * becomes a new file, which appears whole. No file is ever replaced. */
#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "printers/transports/transport.h"

#define NAME_CHARACTERS G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-_"

enum { MOST_NAMESAKES = 1000 };

static bool is_own(const Link *link)
{
    return !g_path_is_absolute(g_uri_get_path(link->uri));
}

static char *folder_of(const Link *link)
{
    const char *path = g_uri_get_path(link->uri);
    return is_own(link) ? g_build_filename(link->home, path, NULL) : g_strdup(path);
}

static bool folder_init(Link *link, GError **error)
{
    const char *host = g_uri_get_host(link->uri);
    const char *path = g_uri_get_path(link->uri);
    if ((host && *host) || !*path || (is_own(link) && path[strspn(path, NAME_CHARACTERS)]))
        return link_refuse(error, "A folder's address is folder:NAME, with letters, digits, - and _, or "
                                  "folder:///PATH.");
    return true;
}

static bool folder_ready(Link *link)
{
    g_autofree char *folder = folder_of(link);
    g_autofree char *inside = g_build_filename(folder, ".", NULL);
    link->status = (PrinterStatus){0};
    if ((is_own(link) && g_mkdir_with_parents(folder, 0755) < 0) || access(inside, W_OK) < 0)
        status_set(&link->status, REASON_OFFLINE, "%s: %s", folder, g_strerror(errno));
    return !link->status.reasons;
}

static bool write_durably(int fd, GBytes *document)
{
    size_t left = 0;
    const char *bytes = g_bytes_get_data(document, &left);
    while (left) {
        ssize_t count = write(fd, bytes, left);
        if (count < 0)
            return false;
        bytes += count;
        left -= (size_t)count;
    }
    return fsync(fd) == 0;
}

/* Network file systems may lack the one way, and FAT lacks the other. */
static bool rename_unless_taken(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno == EEXIST || link(from, to) < 0)
        return false;
    unlink(from);
    return true;
}

static bool publish(const char *draft, const char *folder, const char *name, const char *extension)
{
    g_autofree char *stem = g_strcanon(g_strndup(name, 150), NAME_CHARACTERS, '_');
    for (int copy = 1; copy <= MOST_NAMESAKES; copy++) {
        g_autofree char *path = copy == 1 ? g_strdup_printf("%s/%s.%s", folder, stem, extension)
                                          : g_strdup_printf("%s/%s.%d.%s", folder, stem, copy, extension);
        if (rename_unless_taken(draft, path))
            return true;
        if (errno != EEXIST)
            break;
    }
    return false;
}

static Fate folder_send(Link *link, const Document *document)
{
    g_autofree char *folder = folder_of(link);
    g_autofree char *draft = g_build_filename(folder, ".lotmark-XXXXXX", NULL);
    int fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0644);
    bool published = fd >= 0 && write_durably(fd, document->bytes) &&
                     publish(draft, folder, document->name, link->language->name);
    if (!published)
        status_set(&link->status, REASON_FAULT, "%s: %s", folder, g_strerror(errno));
    if (fd < 0)
        return FATE_UNSENT;
    close(fd);
    if (!published) {
        unlink(draft);
        return FATE_UNSENT;
    }
    int directory = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool durable = directory >= 0 && fsync(directory) == 0;
    if (directory >= 0)
        close(directory);
    return durable ? FATE_CONFIRMED : FATE_SENT;
}

const Transport folder_transport = {
    .schemes = (const char *const[]){"folder", NULL},
    .options = (const char *const[]){NULL},
    .makes_files = true,
    .init = folder_init,
    .ready = folder_ready,
    .send = folder_send,
};
