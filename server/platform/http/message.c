#include "server/platform/http/http.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

void http_add_header(HttpResponse *response, const char *name, const char *value)
{
    g_ptr_array_add(response->headers, g_strdup(name));
    g_ptr_array_add(response->headers, g_strdup(value));
}

void http_respond(HttpResponse *response, int status, const char *type, GBytes *body)
{
    response->status = status;
    response->body = body;
    http_add_header(response, "Content-Type", type);
}

int http_scratch_file(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, ".scratch-XXXXXX", NULL);
    int file = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
    if (file >= 0)
        unlink(path);
    else
        g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(errno), "cannot write in %s: %s", folder,
                    g_strerror(errno));
    return file;
}
