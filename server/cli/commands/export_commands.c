#include "server/cli/download.h"
#include "server/cli/filters.h"
#include "server/cli/remote.h"

#include <unistd.h>

static int run_export(const Invocation *invocation)
{
    g_autofree char *path = g_strdup(command_text(invocation, "output"));
    g_autofree char *lower = g_ascii_strdown(path ? path : "", -1);
    json_object_del(invocation->args, "output");
    if (!command_text(invocation, "format") && g_str_has_suffix(lower, ".xlsx"))
        json_object_set_new(invocation->args, "format", json_string("xlsx"));
    bool to_file = path && !g_str_equal(path, "-");
    if (!to_file && isatty(STDOUT_FILENO) && g_strcmp0(command_text(invocation, "format"), "xlsx") == 0)
        return command_misuse(invocation, "a workbook needs --output");
    return download_run(invocation, path);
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
