#include "server/cli/inspection.h"

#define COLUMNS "part,lot,part_number,quantity,used,left,held,loaded_at,loaded_by"
// clang-format off
#define STATION_ARGUMENT {.name = "name", .value = "STATION", .positional = true, .required = true, .help = "The station"}
#define PART_ARGUMENT {.name = "part", .positional = true, .required = true, .help = "The part, such as backlight"}
// clang-format on

const Command material_commands[] = {
    {
        .name = "material load",
        .group = GROUP_LINE,
        .summary = "Load a reel or tray at a station, whose scans then fit it",
        .details = "Example:\n  lotmark material load assembly-1 driver-ic HX2209A --quantity 2000",
        .options = (const Option[]){STATION_ARGUMENT,
                                    PART_ARGUMENT,
                                    {.name = "code",
                                     .value = "LOT",
                                     .positional = true,
                                     .required = true,
                                     .help = "Its lot, or its supplier's label as scanned"},
                                    {.name = "quantity",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "How many pieces it has (as its label says)"},
                                    WHEN_OPTION,
                                    {0}},
        .method = "PUT",
        .path = "/stations/{name}/materials/{part}",
        .columns = COLUMNS,
    },
    {
        .name = "material unload",
        .group = GROUP_LINE,
        .summary = "Take a reel or tray off a station",
        .options = (const Option[]){STATION_ARGUMENT, PART_ARGUMENT, {0}},
        .method = "DELETE",
        .path = "/stations/{name}/materials/{part}",
        .columns = COLUMNS,
    },
    {
        .name = "material list",
        .group = GROUP_LINE,
        .summary = "Show what is loaded at a station, and how much is left",
        .options = (const Option[]){STATION_ARGUMENT, {0}},
        .method = "GET",
        .path = "/stations/{name}/materials",
        .columns = COLUMNS,
    },
    {0},
};
