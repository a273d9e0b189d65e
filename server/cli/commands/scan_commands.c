#include "server/cli/inspection.h"
#include "server/cli/scanner.h"
#include "server/cli/show.h"

static json_t *scan_one(Client *client, const char *code, void *args, GError **error)
{
    json_object_set_new(args, "code", json_string(code));
    return client_call(client, "POST", "/scans", args, error);
}

static int run_scan(const Invocation *invocation)
{
    int status = inspection_ready(invocation);
    return status == EXIT_DONE ? scanner_run(invocation, scan_one, invocation->args, true) : status;
}

static void show_scan(json_t *answer)
{
    g_autofree char *serial = show_text(json_object_get(answer, "serial"));
    g_autofree char *step = show_text(json_object_get(answer, "step"));
    g_autofree char *due = show_text(json_object_get(answer, "due"));
    g_autofree char *defect = show_text(json_object_get(answer, "defect"));
    if (*defect)
        printf("FAILED   %s  %s; defect: %s\n", serial, step, defect);
    else if (json_is_true(json_object_get(answer, "held")))
        printf("HELD     %s  passed %s, but it is now on hold\n", serial, step);
    else
        printf("PASSED   %s  %s; %s%s\n", serial, step, *due ? "next is " : "ready to pack", due);
    if (json_array_size(json_object_get(answer, "materials")))
        show_table(json_object_get(answer, "materials"), "part,lot,left");
    if (json_array_size(json_object_get(answer, "judged")))
        show_table(json_object_get(answer, "judged"), "name,value,min,max,unit,ok");
}

const Command scan_commands[] = {
    {
        .name = "scan",
        .group = GROUP_LINE,
        .summary = "Record modules at a step of their route",
        .details = "Without a CODE it reads a scanner, line by line, from standard input.\n\n"
                   "Examples:\n  lotmark scan --step assembly 3209300000042\n  lotmark scan --step aging "
                   "--station aging-1\n  lotmark scan --step final-inspection 3209300000042 -m "
                   "contrast_ratio=1180 -m luminance_points=480,455,462,470,449",
        .options =
            (const Option[]){
                {.name = "codes",
                 .value = "CODE",
                 .kind = OPTION_LIST,
                 .positional = true,
                 .help = "A module's serial"},
                {.name = "step", .value = "STEP", .required = true, .help = "The step of the route"},
                {.name = "result", .value = "RESULT", .help = "pass (the default) or fail"},
                {.name = "defect", .value = "CODE", .help = "Fail it with this defect"},
                {.name = "grade", .value = "GRADE", .help = "Give it this grade"},
                MEASURE_OPTION,
                COMPONENT_OPTIONS,
                {.name = "station", .value = "NAME", .help = "Where the scan is made"},
                WHEN_OPTION,
                SCANNER_OPTION,
                {0}},
        .run = run_scan,
        .show = show_scan,
    },
    {0},
};
