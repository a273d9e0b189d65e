/* What the commands that write a label file share: their options, and the file itself. */
#pragma once

#include "printers/output.h"
#include "server/cli/stock_options.h"

// clang-format off
#define LABEL_FILE_OPTIONS \
    {.name = "output", .letter = 'o', .value = "FILE", .required = true, \
     .help = "Where to write: a .png, .pdf, .svg, .zpl, .tspl or .epl file, or - for standard output"}, \
    {.name = "format", .value = "NAME", .help = "The format, when the file's name does not tell it"}, \
    {.name = "dpi", .kind = OPTION_INTEGER, .value = "N", .help = "The printer's resolution (203)"}, \
    {.name = "sheet", .value = "a4|letter", .help = "For PDF: several labels to a sheet of paper"}, \
    {.name = "rotation", .kind = OPTION_INTEGER, .value = "DEGREES", .help = "90, 180 or 270, clockwise"}, \
    {.name = "darkness", .kind = OPTION_INTEGER, .value = "N", .help = "0 to 30 for ZPL, 0 to 15 for TSPL and EPL"}, \
    {.name = "speed", .kind = OPTION_INTEGER, .value = "N", .help = "Print speed, in inches a second"}, \
    {.name = "hex", .kind = OPTION_FLAG, .help = "For ZPL: hex graphics, for a printer without Z64"}
// clang-format on

typedef struct {
    const char *path;
    const Language *language;
    PrintSettings settings;
    json_t *options; /* the settings that were given, as the API names them */
} LabelFile;

/* Reads the options above, and any of stock_options.h. An error is wrong usage. */
bool label_file_open(LabelFile *file, const Invocation *invocation, GError **error);
void label_file_clear(LabelFile *file);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LabelFile, label_file_clear)

/* Writes a file whole or not at all, and says so. `count` is of the labels, or 0 if it is not known.
 * Returns the exit status. */
int label_file_save(const LabelFile *file, const Invocation *invocation, GBytes *bytes, size_t count);

/* The built-in file of that id in `folder`, or else the JSON file at that path. The caller owns it. */
json_t *label_file_load(const char *folder, const char *noun, const char *id_or_path, GError **error);
