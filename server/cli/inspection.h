/* The options that the commands of quality control share: measurements, components, when and why. */
#pragma once

#include "server/cli/remote.h"

// clang-format off
#define MEASURE_OPTION \
    {.name = "measure", .key = "measurements", .kind = OPTION_PAIRS, .value = "NAME=VALUE", .letter = 'm', \
     .help = "A measurement, or its points with commas between"}

#define COMPONENT_OPTIONS \
    {.name = "component", .key = "component_lots", .kind = OPTION_LIST, .value = "PART=LOT", \
     .help = "A component's lot, or its supplier's label as scanned"}, \
    {.name = "component-serial", .key = "component_serials", .kind = OPTION_LIST, .value = "PART=SERIAL", \
     .help = "A component's serial"}, \
    {.name = "position", .key = "component_positions", .kind = OPTION_LIST, .value = "PART=POSITION", \
     .help = "Where that component sits, such as ic=U3"}, \
    {.name = "count", .key = "component_counts", .kind = OPTION_LIST, .value = "PART=N", .help = "How many pieces of it (1)"}

#define MODULE_ARGUMENT {.name = "code", .positional = true, .required = true, .help = "A module's serial"}
#define REASON_OPTION {.name = "reason", .value = "TEXT", .required = true, .help = "Why, for the history"}
#define STATION_OPTION {.name = "station", .value = "NAME", .help = "Where it happened"}
// clang-format on

/* Turns those options, and the pairs under "values", into what the API takes. Gives the exit status. */
int inspection_ready(const Invocation *invocation);

/* The same, and then the call of the command's row. */
int inspection_run(const Invocation *invocation);
