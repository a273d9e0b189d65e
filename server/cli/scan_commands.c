#include "server/cli/scanner.h"
#include "server/cli/show.h"

static json_t *scan_one(Client *client, const char *code, void *args, GError **error)
{
    json_object_set_new(args, "code", json_string(code));
    return client_call(client, "POST", "/scans", args, error);
}

static int run_scan(const Invocation *invocation)
{
    return scanner_run(invocation, scan_one, invocation->args);
}

static void show_scan(json_t *answer)
{
    g_autofree char *serial = show_text(json_object_get(answer, "serial"));
    g_autofree char *step = show_text(json_object_get(answer, "step"));
    g_autofree char *due = show_text(json_object_get(answer, "due"));
    if (g_strcmp0(json_string_value(json_object_get(answer, "result")), "pass") != 0)
        printf("FAILED   %s  %s\n", serial, step);
    else
        printf("PASSED   %s  %s; %s%s\n", serial, step, *due ? "next is " : "ready to pack", due);
}

const Command scan_commands[] = {
    {
        .name = "scan",
        .group = GROUP_LINE,
        .summary = "Record modules at a step of their route",
        .details = "Without a CODE it reads a scanner, line by line, from standard input.\n\n"
                   "Examples:\n  lotmark scan --step assembly 3209300000042\n  lotmark scan --step aging "
                   "--station aging-1",
        .options =
            (const Option[]){
                {.name = "codes",
                 .value = "CODE",
                 .kind = OPTION_LIST,
                 .positional = true,
                 .help = "A module's serial"},
                {.name = "step", .value = "STEP", .required = true, .help = "The step of the route"},
                {.name = "result", .value = "RESULT", .help = "pass (the default) or fail"},
                {.name = "station", .value = "NAME", .help = "Where the scan is made"},
                {.name = "at", .value = "TIME", .help = "When it happened, if not now"},
                {0}},
        .run = run_scan,
        .show = show_scan,
    },
    {0},
};
