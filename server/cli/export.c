#include "server/cli/export.h"

#include "server/cli/download.h"

#include <unistd.h>

int export_run(const Invocation *invocation)
{
    g_autofree char *path = g_strdup(command_text(invocation, "output"));
    g_autofree char *lower = g_ascii_strdown(path ? path : "", -1);
    json_object_del(invocation->args, "output");
    if (!command_text(invocation, "format") && g_str_has_suffix(lower, ".xlsx"))
        json_object_set_new(invocation->args, "format", json_string("xlsx"));
    bool to_file = path && !g_str_equal(path, "-");
    if (!to_file && isatty(STDOUT_FILENO) && g_strcmp0(command_text(invocation, "format"), "xlsx") == 0)
        return command_misuse(invocation, "a workbook needs --output");
    int status = download_run(invocation, path);
    /* Scripts rely on an export to a file leaving standard output empty. */
    if (status == EXIT_DONE && to_file && !invocation->json)
        fprintf(stderr, "Wrote %s\n", path);
    return status;
}
