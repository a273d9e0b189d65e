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
    if (!client || !client_send(client, &request, error))
        return false;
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

static int run_export(const Invocation *invocation)
{
    g_autofree char *path = g_strdup(command_text(invocation, "output"));
    g_autofree char *lower = g_ascii_strdown(path ? path : "", -1);
    json_object_del(invocation->args, "output");
    if (!command_text(invocation, "format") && g_str_has_suffix(lower, ".xlsx"))
        json_object_set_new(invocation->args, "format", json_string("xlsx"));
    bool to_file = path && !g_str_equal(path, "-");
    if (invocation->json && !to_file)
        return command_misuse(invocation, "an export is a table, so --json needs --output");
    if (!to_file && isatty(STDOUT_FILENO) && g_strcmp0(command_text(invocation, "format"), "xlsx") == 0)
        return command_misuse(invocation, "a workbook needs --output");

    g_autoptr(GError) error = NULL;
    if (!(to_file ? download_to(invocation, path, &error)
                  : download(invocation, stdout, "the output", &error)))
        return remote_report(invocation, NULL, error);
    json_auto_t *answer = json_pack("{ss?}", "file", path);
    return invocation->json ? remote_report(invocation, answer, NULL) : EXIT_DONE;
}

static const Option options[] = {
    {.name = "output",
     .letter = 'o',
     .value = "FILE",
     .help = "NAME.csv or NAME.xlsx (CSV on standard output)"},
    {.name = "format",
     .value = "FORMAT",
     .help = "csv, xlsx, or plain-csv for programs (by the file's name)"},
    MATCH_OPTIONS(""),
    {0},
};

const Command export_commands[] = {
    {
        .name = "export modules",
        .group = GROUP_EXCHANGE,
        .summary = "Write the modules that match, and where they are, as CSV or .xlsx",
        .details = "Example:\n  lotmark export modules --lot LT00000001 -o modules.xlsx",
        .options = options,
        .run = run_export,
        .path = "/exports/modules",
    },
    {
        .name = "export history",
        .group = GROUP_EXCHANGE,
        .summary = "Write each event of the modules that match, as CSV or .xlsx",
        .details = "Example:\n  lotmark export history --container PL00000001 -o history.csv",
        .options = options,
        .run = run_export,
        .path = "/exports/history",
    },
    {
        .name = "export recall",
        .group = GROUP_EXCHANGE,
        .summary = "Write where the modules that match are, and who has them, as CSV or .xlsx",
        .details = "Example:\n  lotmark export recall --component-lot HX-0917 -o recall.xlsx",
        .options = options,
        .run = run_export,
        .path = "/exports/recall",
    },
    {
        .name = "export components",
        .group = GROUP_EXCHANGE,
        .summary = "Write the components in the modules that match, as CSV or .xlsx",
        .details = "Example:\n  lotmark export components --lot LT00000001 -o components.csv",
        .options = options,
        .run = run_export,
        .path = "/exports/components",
    },
    {0},
};
