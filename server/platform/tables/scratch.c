#include "server/platform/tables/scratch.h"

#include "server/platform/tables/lines.h"
#include "server/platform/tables/source.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static bool refuse(GError **error)
{
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot write a temporary file in %s: %s",
                g_get_tmp_dir(), g_strerror(errno));
    return false;
}

FILE *scratch_new(GError **error)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "lotmark-XXXXXX", NULL);
    int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
    FILE *file = fd >= 0 && unlink(path) == 0 ? fdopen(fd, "w+") : NULL;
    if (!file)
        refuse(error);
    if (!file && fd >= 0)
        close(fd);
    return file;
}

bool scratch_flush(FILE *file, GError **error)
{
    return (fflush(file) == 0 && !ferror(file)) || refuse(error);
}

FILE *scratch_copy(int fd, const GString *start, GError **error)
{
    g_autoptr(FILE) file = scratch_new(error);
    g_autoptr(GString) bytes = start ? g_string_new_len(start->str, (gssize)start->len) : g_string_new(NULL);
    if (!file)
        return NULL;
    size_t total = 0;
    do {
        total += bytes->len;
        if (total > TABLE_MAX_FILE_BYTES) {
            source_refuse_size(error);
            return NULL;
        }
        if (fwrite(bytes->str, 1, bytes->len, file) != bytes->len)
            break;
        if (!lines_read(fd, g_string_truncate(bytes, 0), error))
            return NULL;
    } while (bytes->len);
    return scratch_flush(file, error) ? g_steal_pointer(&file) : NULL;
}
