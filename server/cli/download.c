#include "server/cli/download.h"

#include "server/cli/remote.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static bool refuse_output(const char *path, GError **error)
{
    problem_set(error, 422, "unwritable_file", "Cannot write %s: %s.", path, g_strerror(errno));
    return false;
}

static bool download(const Invocation *invocation, FILE *file, const char *path, GError **error)
{
    g_autoptr(Client) client = client_open(error);
    ClientRequest request = {
        .method = "GET", .path = invocation->command->path, .args = invocation->args, .download = file};
    json_auto_t *answer = client ? client_send(client, &request, error) : NULL;
    if (!answer)
        return false;
    remote_warn(answer);
    return fflush(file) == 0 || refuse_output(path, error);
}

/* The file takes its name once it is whole. A device, a pipe or a link is written through. */
static bool download_to(const Invocation *invocation, const char *path, GError **error)
{
    struct stat present;
    bool direct = lstat(path, &present) == 0 && !S_ISREG(present.st_mode);
    g_autofree char *partial = g_strconcat(path, ".XXXXXX", NULL);
    int fd = direct ? open(path, O_WRONLY | O_TRUNC | O_CLOEXEC)
                    : g_mkstemp_full(partial, O_WRONLY | O_CLOEXEC, 0666);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "wb");
    if (!file)
        return refuse_output(path, error);
    bool done = download(invocation, file, path, error);
    if ((fclose(file) != 0 && done) || (done && !direct && rename(partial, path) != 0))
        done = refuse_output(path, error);
    if (!done && !direct)
        unlink(partial);
    return done;
}

int download_run(const Invocation *invocation, const char *path)
{
    bool to_file = path && !g_str_equal(path, "-");
    if (invocation->json && !to_file)
        return command_misuse(invocation, "the answer is a file, so --json needs --output");
    g_autoptr(GError) error = NULL;
    if (!(to_file ? download_to(invocation, path, &error)
                  : download(invocation, stdout, "the output", &error)))
        return remote_report(invocation, NULL, error);
    json_auto_t *answer = json_pack("{ss?}", "file", path);
    return invocation->json ? remote_report(invocation, answer, NULL) : EXIT_DONE;
}

int download_pdf(const Invocation *invocation)
{
    const char *named = command_text(invocation, "output");
    g_autofree char *path =
        named ? g_strdup(named)
              : g_strdelimit(g_strconcat(command_text(invocation, "id"), ".pdf", NULL), "/", '_');
    json_object_del(invocation->args, "output");
    int status = download_run(invocation, path);
    if (status == EXIT_DONE && !invocation->json && !g_str_equal(path, "-"))
        printf("Wrote %s\n", path);
    return status;
}
