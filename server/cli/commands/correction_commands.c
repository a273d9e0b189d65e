#include "server/cli/filters.h"
#include "server/cli/inspection.h"
#include "server/cli/remote.h"

static int run_void(const Invocation *invocation)
{
    return json_object_get(invocation->args, "match")
               ? remote_run(invocation)
               : command_misuse(invocation, "give at least one filter, such as --lot");
}

const Command correction_commands[] = {
    {
        .name = "correct",
        .group = GROUP_QUALITY,
        .summary = "Withdraw an event that was a mistake",
        .details = "\"lotmark trace\" shows the number of each event.\n\nExample:\n  lotmark correct 1042 "
                   "--reason \"Wrong module scanned\"",
        .options = (const Option[]){{.name = "event",
                                     .kind = OPTION_INTEGER,
                                     .positional = true,
                                     .required = true,
                                     .help = "The event's number"},
                                    REASON_OPTION,
                                    {0}},
        .method = "POST",
        .path = "/corrections",
        .columns = "id,summary,serial,module.where",
    },
    {
        .name = "void",
        .group = GROUP_QUALITY,
        .summary = "Void the serials that match and were never used",
        .details = "Example:\n  lotmark void --lot LT00000001 --reason \"The order was cut\"",
        .options = (const Option[]){MATCH_OPTIONS("match."), REASON_OPTION, {0}},
        .run = run_void,
        .method = "POST",
        .path = "/voids",
        .columns = "module_count,kept_count,event",
    },
    {
        .name = "grade",
        .group = GROUP_QUALITY,
        .summary = "Give a module a grade",
        .details = "At a step, use: lotmark scan --grade.\n\nExample:\n  lotmark grade 3209300000042 B "
                   "--reason \"One bright dot\"",
        .options =
            (const Option[]){MODULE_ARGUMENT,
                             {.name = "grade", .positional = true, .required = true, .help = "The grade"},
                             {.name = "reason", .value = "TEXT", .help = "Why, for the history"},
                             {0}},
        .method = "POST",
        .path = "/grades",
        .columns = "serial,product,grade,where",
    },
    {
        .name = "relabel",
        .group = GROUP_QUALITY,
        .summary = "Give a module new serials, as another revision or product",
        .details = "It keeps its history, and its old serials still find it.\n\nExample:\n  lotmark relabel "
                   "01A010261J30007 revision=B1 --reason \"Reworked to B1\"",
        .options =
            (const Option[]){
                MODULE_ARGUMENT,
                {.name = "fields",
                 .value = "NAME=VALUE",
                 .kind = OPTION_PAIRS,
                 .positional = true,
                 .help = "A field that changes"},
                {.name = "product", .letter = 'p', .value = "ID", .help = "The product that it becomes"},
                REASON_OPTION,
                STATION_OPTION,
                {0}},
        .method = "POST",
        .path = "/relabels",
        .columns = "serials,former_serials,product,lot,where",
    },
    {0},
};
