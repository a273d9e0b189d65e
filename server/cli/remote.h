/* Commands that are calls of the API. */
#pragma once

#include "server/cli/client.h"
#include "server/cli/command.h"

/* Makes the call of the command's row and shows the answer. Gives the exit status. */
int remote_run(const Invocation *invocation);

/* Shows an answer, or for NULL the error, as the command's row and --json ask. Gives the exit status. */
int remote_report(const Invocation *invocation, json_t *answer, const GError *error);

/* Writes the `warnings` of an answer to standard error. */
void remote_warn(json_t *answer);

/* The filters of GET /modules as options. They go into the object at PREFIX: "" or such as "match.". */
// clang-format off
#define MATCH_OPTIONS(PREFIX) \
    {.name = "product", .key = PREFIX "product", .value = "ID", .help = "Of this product"}, \
    {.name = "lot", .key = PREFIX "lot", .value = "LOT", .help = "In this lot"}, \
    {.name = "serial", .key = PREFIX "serial", .value = "SERIAL", .help = "With this serial"}, \
    {.name = "container", .key = PREFIX "container", .value = "ID", .help = "In this box or on this pallet"}, \
    {.name = "component-lot", .key = PREFIX "component_lot", .value = "LOT", .help = "Fitted with this component lot"}, \
    {.name = "component-serial", .key = PREFIX "component_serial", .value = "SERIAL", .help = "Fitted with this component"}, \
    {.name = "component-part", .key = PREFIX "component_part", .value = "PART", .help = "...as this part only"}, \
    {.name = "shipment", .key = PREFIX "shipment", .value = "ID", .help = "That left in this shipment"}, \
    {.name = "caught-by", .key = PREFIX "hold", .value = "HOLD", .help = "That this hold has caught"}, \
    {.name = "held", .key = PREFIX "held", .kind = OPTION_FLAG, .help = "On hold now"}, \
    {.name = "place", .key = PREFIX "place", .value = "PLACE", \
     .help = "Now on_line, in_test, fitted, in_box, on_pallet, shipped or scrapped"}, \
    {.name = "from", .key = PREFIX "from", .value = "DATE", .help = "Made on or after this day"}, \
    {.name = "to", .key = PREFIX "to", .value = "DATE", .help = "Made on or before this day"}, \
    {.name = "field", .key = PREFIX "field*", .kind = OPTION_PAIRS, .value = "NAME=VALUE", \
     .help = "With this decoded field, such as source_driver_ic=Himax"}

#define PAGE_OPTIONS \
    {.name = "limit", .kind = OPTION_INTEGER, .value = "N", .help = "How many to show (100)"}, \
    {.name = "after", .value = "CURSOR", .help = "Go on after the last page"}
// clang-format on
