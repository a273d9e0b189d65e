#include "server/cli/inspection.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"

#define MODULE_COLUMNS "serial,product,lot,where,defect,held"
// clang-format off
#define HOST_ARGUMENT {.name = "code", .positional = true, .required = true, .help = "A module, or a lot for all of its modules"}
// clang-format on

static void show_components(json_t *answer)
{
    show_members(answer, "code,added,removed,held");
    show_section("Components", json_object_get(answer, "components"),
                 "part,position,count,lot,serial,part_number,date_code,module_count,removed_at");
}

const Command rework_commands[] = {
    {
        .name = "fail",
        .group = GROUP_QUALITY,
        .summary = "Fail a module outside a step",
        .details = "At a step, use: lotmark scan --defect.\n\nExample:\n  lotmark fail 3209300000042 "
                   "--defect scratch",
        .options = (const Option[]){MODULE_ARGUMENT,
                                    {.name = "defect", .value = "CODE", .help = "What is wrong"},
                                    {.name = "note", .value = "TEXT", .help = "More about it"},
                                    STATION_OPTION,
                                    WHEN_OPTION,
                                    {0}},
        .method = "POST",
        .path = "/failures",
        .columns = MODULE_COLUMNS,
    },
    {
        .name = "repair",
        .group = GROUP_QUALITY,
        .summary = "Record a repair, after which the module must pass again",
        .details = "A component replaces one piece of that part. If the module has several, say which: by "
                   "--position or --replaces.\n\nExample:\n"
                   "  lotmark repair 3209300000042 --action \"New backlight\" --component backlight=BL-0912",
        .options =
            (const Option[]){MODULE_ARGUMENT,
                             {.name = "action", .value = "TEXT", .required = true, .help = "What was done"},
                             {.name = "restart-at", .value = "STEP", .help = "An earlier step to go back to"},
                             COMPONENT_OPTIONS,
                             {.name = "replaces",
                              .key = "component_replaces",
                              .kind = OPTION_LIST,
                              .value = "PART=LOT",
                              .help = "The lot or serial that came out"},
                             STATION_OPTION,
                             WHEN_OPTION,
                             {0}},
        .run = inspection_run,
        .method = "POST",
        .path = "/repairs",
        .columns = MODULE_COLUMNS,
    },
    {
        .name = "scrap",
        .group = GROUP_QUALITY,
        .summary = "Scrap a module",
        .details = "Example:\n  lotmark scrap 3209300000042 --reason \"Cracked glass\"",
        .options = (const Option[]){MODULE_ARGUMENT, REASON_OPTION, STATION_OPTION, WHEN_OPTION, {0}},
        .method = "POST",
        .path = "/scraps",
        .columns = MODULE_COLUMNS,
    },
    {
        .name = "component add",
        .group = GROUP_QUALITY,
        .summary = "Record the components of a module or of a whole lot",
        .details = "Example:\n  lotmark component add LT00000001 --component driver-ic=HX-2209-A --component "
                   "cell=C-881",
        .options = (const Option[]){HOST_ARGUMENT, COMPONENT_OPTIONS, STATION_OPTION, WHEN_OPTION, {0}},
        .run = inspection_run,
        .method = "POST",
        .path = "/components",
        .show = show_components,
    },
    {
        .name = "component remove",
        .group = GROUP_QUALITY,
        .summary = "Take a component out, or correct a wrong record",
        .details =
            "Example:\n  lotmark component remove LT00000001 cell --lot C-881 --reason \"Wrong lot entered\"",
        .options =
            (const Option[]){HOST_ARGUMENT,
                             {.name = "part", .positional = true, .required = true, .help = "The part"},
                             {.name = "lot", .value = "LOT", .help = "Only this component lot"},
                             {.name = "serial", .value = "SERIAL", .help = "Only this component"},
                             {.name = "position", .value = "POSITION", .help = "Only at this position"},
                             REASON_OPTION,
                             {0}},
        .method = "POST",
        .path = "/components/remove",
        .show = show_components,
    },
    {
        .name = "component find",
        .group = GROUP_QUALITY,
        .summary = "Show where a component lot or serial is, or was, fitted",
        .details = "Example:\n  lotmark component find --lot HX-2209-A",
        .options =
            (const Option[]){
                {.name = "lot", .key = "component_lot", .value = "LOT", .help = "A component lot"},
                {.name = "serial",
                 .key = "component_serial",
                 .value = "SERIAL",
                 .help = "A component's serial"},
                {.name = "part", .key = "component_part", .value = "PART", .help = "A part"},
                PAGE_OPTIONS,
                {0}},
        .method = "GET",
        .path = "/components",
        .columns = "part,position,lot,serial,within,fitted_at,removed_at",
    },
    {0},
};
