#include "server/platform/files/json_file.h"

#include "server/platform/tables/lines.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* Windows editors begin a file with a byte-order mark, and some save UTF-16. */
static GString *read_text(int fd, GError **error)
{
    g_autoptr(GString) start = lines_read_start(fd, error);
    g_autoptr(Lines) lines = start ? lines_open(fd, start, NULL, error) : NULL;
    g_autoptr(GString) text = g_string_new(NULL);
    size_t length = 0;
    for (const char *piece; lines && (piece = lines_next_piece(lines, &length, error));)
        g_string_append_len(text, piece, (gssize)length);
    return *error ? NULL : g_steal_pointer(&text);
}

json_t *json_file_read_fd(int fd, const char *name, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(GString) text = read_text(fd, &cause);
    if (!text) {
        if (cause->code == TABLE_ERROR_IO)
            g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_IO, "%s: %s", name, cause->message);
        else
            g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
                        "%s is not JSON: it is damaged, or neither UTF-8 nor UTF-16; save it as UTF-8", name);
        return NULL;
    }
    json_error_t fault;
    json_t *json = json_loadb(text->str, text->len, JSON_REJECT_DUPLICATES, &fault);
    if (!json)
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s is not JSON: line %d, column %d: %s", name,
                    fault.line, fault.column, fault.text);
    return json;
}

json_t *json_file_read(const char *path, GError **error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        int cause = errno;
        g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(cause), "cannot open %s: %s", path,
                    g_strerror(cause));
        return NULL;
    }
    json_t *json = json_file_read_fd(fd, path, error);
    close(fd);
    return json;
}
