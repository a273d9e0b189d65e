/* The options that describe a printer's stock. */
#pragma once

#include "server/cli/command.h"

// clang-format off
#define STOCK_OPTIONS \
    {.name = "stock", .key = "stock_size", .value = "WIDTHxHEIGHT", .help = "The size of one blank label in mm, such as 100x150"}, \
    {.name = "across", .key = "stock.across", .kind = OPTION_INTEGER, .value = "N", .help = "Labels side by side on the roll or sheet"}, \
    {.name = "stock-gap-mm", .key = "stock.gap_mm", .kind = OPTION_NUMBER, .value = "MM", .help = "The gap between them"}, \
    {.name = "down", .key = "stock.down", .kind = OPTION_INTEGER, .value = "N", .help = "Rows of labels on a sheet"}, \
    {.name = "left-mm", .key = "stock.left_mm", .kind = OPTION_NUMBER, .value = "MM", .help = "A sheet's left margin"}, \
    {.name = "top-mm", .key = "stock.top_mm", .kind = OPTION_NUMBER, .value = "MM", .help = "A sheet's top margin"}, \
    {.name = "pitch-x-mm", .key = "stock.pitch_x_mm", .kind = OPTION_NUMBER, .value = "MM", .help = "On a sheet, from one column's left edge to the next"}, \
    {.name = "pitch-y-mm", .key = "stock.pitch_y_mm", .kind = OPTION_NUMBER, .value = "MM", .help = "On a sheet, from one row's top edge to the next"}

#define FIRST_POSITION_OPTION \
    {.name = "first-position", .kind = OPTION_INTEGER, .value = "N", .help = "Begin at this place of the first sheet, counted row by row"}
// clang-format on

/* Turns the value of --stock into members of "stock" in `args`. An error is wrong usage. */
bool stock_options_read(json_t *args, GError **error);
