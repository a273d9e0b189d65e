/* The filters of GET /modules as options. They go into the object at PREFIX: "" or such as "match.". */
#pragma once

// clang-format off
#define MATCH_OPTIONS(PREFIX) \
    {.name = "product", .key = PREFIX "product", .value = "ID", .help = "Of this product"}, \
    {.name = "lot", .key = PREFIX "lot", .kind = OPTION_TEXTS, .value = "LOT", .help = "In this lot (may be repeated)"}, \
    {.name = "serial", .key = PREFIX "serial", .kind = OPTION_TEXTS, .value = "SERIAL", .help = "With this serial (may be repeated)"}, \
    {.name = "serial-file", .key = PREFIX "serial", .kind = OPTION_SERIAL_FILE, .value = "FILE", \
     .help = "With a serial of this list or table; - reads standard input"}, \
    {.name = "serial-from", .key = PREFIX "serial_from", .value = "SERIAL", .help = "With this serial or a later one"}, \
    {.name = "serial-to", .key = PREFIX "serial_to", .value = "SERIAL", .help = "With this serial or an earlier one"}, \
    {.name = "container", .key = PREFIX "container", .kind = OPTION_TEXTS, .value = "ID", \
     .help = "In this box or on this pallet (may be repeated)"}, \
    {.name = "component-lot", .key = PREFIX "component_lot", .kind = OPTION_TEXTS, .value = "LOT", \
     .help = "Fitted with this component lot, or that of this label (may be repeated)"}, \
    {.name = "component-serial", .key = PREFIX "component_serial", .kind = OPTION_TEXTS, .value = "SERIAL", \
     .help = "Fitted with this component (may be repeated)"}, \
    {.name = "component-part", .key = PREFIX "component_part", .value = "PART", .help = "...as this part only"}, \
    {.name = "component-removed", .key = PREFIX "component_removed", .kind = OPTION_FLAG, .help = "...until a repair took it out"}, \
    {.name = "step", .key = PREFIX "step", .value = "STEP", .help = "Scanned at this step"}, \
    {.name = "station", .key = PREFIX "station", .value = "NAME", .help = "Scanned at this station"}, \
    {.name = "operator", .key = PREFIX "operator", .value = "USER", .help = "Scanned by this user"}, \
    {.name = "scanned-from", .key = PREFIX "scanned_from", .value = "TIME", .help = "Scanned at or after this time or day"}, \
    {.name = "scanned-until", .key = PREFIX "scanned_until", .value = "TIME", .help = "Scanned at or before this time or day"}, \
    {.name = "defect", .key = PREFIX "defect", .value = "CODE", .help = "That ever failed with this defect"}, \
    {.name = "grade", .key = PREFIX "grade", .value = "GRADE", .help = "Of this grade"}, \
    {.name = "shipment", .key = PREFIX "shipment", .value = "ID", .help = "That left in this shipment"}, \
    {.name = "customer", .key = PREFIX "customer", .value = "NAME", .help = "That were shipped to this customer"}, \
    {.name = "order", .key = PREFIX "order", .value = "TEXT", .help = "That were shipped under this order"}, \
    {.name = "caught-by", .key = PREFIX "hold", .value = "HOLD", .help = "That this hold has caught"}, \
    {.name = "held", .key = PREFIX "held", .kind = OPTION_FLAG, .help = "On hold now"}, \
    {.name = "place", .key = PREFIX "place", .value = "PLACE", \
     .help = "Now on_line, in_test, fitted, in_box, on_pallet, shipped, scrapped or void"}, \
    {.name = "from", .key = PREFIX "from", .value = "DATE", .help = "Made on or after this day"}, \
    {.name = "to", .key = PREFIX "to", .value = "DATE", .help = "Made on or before this day"}, \
    {.name = "field", .key = PREFIX "field*", .kind = OPTION_PAIRS, .value = "NAME=VALUE", \
     .help = "With this decoded field, such as source_driver_ic=Himax"}
// clang-format on
