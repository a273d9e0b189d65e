#include "server/cli/print_wait.h"
#include "server/cli/remote.h"

// clang-format off
#define JOB_OPTION {.name = "job", .key = "id", .kind = OPTION_INTEGER, .positional = true, .required = true, .help = "The job's number"}
// clang-format on

static int run_resolve(const Invocation *invocation)
{
    json_t *positions = json_object_get(invocation->args, "positions");
    size_t index;
    json_t *text;
    json_array_foreach(positions, index, text) {
        gint64 position = 0;
        if (!g_ascii_string_to_signed(json_string_value(text), 10, 1, G_MAXINT32, &position, NULL))
            return command_misuse(invocation, "\"%s\" is not a label's position in its job",
                                  json_string_value(text));
        json_array_set_new(positions, index, json_integer(position));
    }
    g_autofree char *outcome = g_strdelimit(g_strdup(command_text(invocation, "outcome")), "-", '_');
    json_object_set_new(invocation->args, "outcome", json_string(outcome));
    return print_wait_run(invocation);
}

const Command job_commands[] = {
    {
        .name = "job list",
        .group = GROUP_PRINTING,
        .summary = "List print jobs, newest first",
        .options = (const Option[]){{.name = "printer", .value = "NAME", .help = "On this printer"},
                                    {.name = "state",
                                     .value = "STATE",
                                     .help = "queued, printing, done, in_doubt, failed or cancelled"},
                                    {.name = "lot", .value = "LOT", .help = "Of this lot"},
                                    PAGE_OPTIONS,
                                    {0}},
        .method = "GET",
        .path = "/print-jobs",
        .columns = "id,state,printer,lot,first,total,remaining,counts.unknown,created_at,reason",
    },
    {
        .name = "job show",
        .group = GROUP_PRINTING,
        .summary = "Show a print job's progress",
        .options = (const Option[]){JOB_OPTION, WAIT_OPTION, {0}},
        .run = print_wait_run,
        .method = "GET",
        .path = "/print-jobs/{id}",
        .show = print_wait_show_job,
    },
    {
        .name = "job labels",
        .group = GROUP_PRINTING,
        .summary = "List labels and their states, of one print job or of all",
        .details = "Example:\n  lotmark job labels --state unknown",
        .options =
            (const Option[]){
                {.name = "job", .kind = OPTION_INTEGER, .positional = true, .help = "The job's number"},
                {.name = "state",
                 .value = "STATE",
                 .help = "queued, sent, confirmed, verified, unknown, failed or cancelled"},
                {.name = "printer", .value = "NAME", .help = "On this printer"},
                PAGE_OPTIONS,
                {0}},
        .method = "GET",
        .path = "/print-labels",
        .columns = "job,position,code,state,template,template_version,note",
    },
    {
        .name = "job cancel",
        .group = GROUP_PRINTING,
        .summary = "Cancel what a print job has not yet sent",
        .options = (const Option[]){JOB_OPTION, {0}},
        .method = "POST",
        .path = "/print-jobs/{id}/cancel",
        .show = print_wait_show_job,
    },
    {
        .name = "job resolve",
        .group = GROUP_PRINTING,
        .summary = "Say what became of a print job's unknown labels",
        .details = "Let the printer finish what it holds, then look at what came out.\n\n"
                   "Example, where labels 121 and 122 came out and the others did not:\n"
                   "  lotmark job resolve 7 printed 121 122\n  lotmark job resolve 7 print-again --wait",
        .options = (const Option[]){JOB_OPTION,
                                    {.name = "outcome",
                                     .positional = true,
                                     .required = true,
                                     .help = "printed, print-again or cancel"},
                                    {.name = "positions",
                                     .value = "POSITION",
                                     .kind = OPTION_LIST,
                                     .positional = true,
                                     .help = "Which labels (all that are unknown)"},
                                    {.name = "reason", .value = "TEXT", .help = "A note for the history"},
                                    WAIT_OPTION,
                                    {0}},
        .run = run_resolve,
        .method = "POST",
        .path = "/print-jobs/{id}/resolve",
        .show = print_wait_show_job,
    },
    {0},
};
