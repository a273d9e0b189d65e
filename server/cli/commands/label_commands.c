#include "printers/renderer.h"
#include "server/cli/label_file.h"
#include "server/cli/label_run.h"
#include "server/plant/labels/templates.h"

static int preview_template(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    g_auto(LabelFile) file = {0};
    if (!label_file_open(&file, invocation, &error))
        return command_misuse(invocation, "%s", error->message);
    json_auto_t *template =
        label_file_load("labels", "template", command_text(invocation, "template"), &error);
    g_autoptr(Renderer) renderer = template ? renderer_new(template, file.settings.dpi, &error) : NULL;
    if (!renderer)
        return command_refuse(error);

    json_auto_t *data = label_template_sample(template);
    json_object_update(data, json_object_get(invocation->args, "set"));
    const Drawing *drawing = renderer_draw(renderer, data, &error);
    g_autoptr(GBytes) bytes = drawing ? output_one(file.language, &file.settings, drawing, &error) : NULL;
    return bytes ? label_file_save(&file, invocation, bytes, 1) : command_refuse(error);
}

static int check_template(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    json_auto_t *template =
        label_file_load("labels", "template", command_text(invocation, "template"), &error);
    if (!template || !label_template_check(template, &error))
        return command_refuse(error);
    puts(invocation->json ? "{\"ok\":true}" : "Everything fits at 203, 300 and 600 dpi.");
    return EXIT_DONE;
}

// clang-format off
#define TEMPLATE_ARGUMENT \
    {.name = "template", .value = "TEMPLATE", .positional = true, .required = true, \
     .help = "A built-in template's id, or a template file"}
#define SET_OPTION \
    {.name = "set", .kind = OPTION_PAIRS, .value = "NAME=VALUE", \
     .help = "A placeholder's value, such as origin=Poland; may be repeated"}
// clang-format on

static const Option label_options[] = {
    {.name = "codes",
     .value = "CODE",
     .kind = OPTION_LIST,
     .positional = true,
     .help = "Serials, as typed or scanned. A module's second serial may follow its first"},
    {.name = "product",
     .value = "ID|FILE",
     .required = true,
     .help = "A built-in product, or a product file"},
    LABEL_FILE_OPTIONS,
    STOCK_OPTIONS,
    FIRST_POSITION_OPTION,
    {.name = "template", .value = "ID|FILE", .help = "Another template than the product's"},
    SET_OPTION,
    {.name = "as-of", .value = "DATE", .help = "Read a year mark as the latest year up to this date"},
    {.name = "scheme", .value = "FILE", .kind = OPTION_LIST, .help = "A scheme file that the product needs"},
    {.name = "file",
     .value = "FILE",
     .help = "A list, CSV file or workbook with a module in each row; - is standard input"},
    {.name = "column",
     .value = "NAME",
     .help = "For --file: the serials' column, by header, number or letter"},
    {.name = "encoding", .value = "NAME", .help = "For --file: its text encoding, such as cp949"},
    {.name = "separator", .value = "CHAR", .help = "For --file: what stands between its columns"},
    {.name = "worksheet", .value = "NAME", .help = "For --file: the workbook's sheet"},
    {0},
};

const Command label_commands[] = {
    {
        .name = "label",
        .summary = "Make module labels as PNG, PDF, SVG, ZPL, TSPL or EPL",
        .details = "Examples:\n"
                   "  lotmark label 3209300000042 --product LC320WUD-SBA1 -o label.png\n"
                   "  lotmark label 01A010261J30007 CM22Z11A6CTN3TNB61I0007 --product M220Z1-L01 -o cmo.zpl\n"
                   "  lotmark label --file serials.csv --product LC320WUD-SBA1 --sheet a4 -o sheets.pdf\n"
                   "\nFor a box, a pallet or a lot that is on record, see \"lotmark label get --help\".\n",
        .options = label_options,
        .group = GROUP_OFFLINE,
        .run = label_run,
    },
    {
        .name = "template preview",
        .summary = "Draw a label template with sample data",
        .details = "Examples:\n"
                   "  lotmark template preview box -o box.png\n"
                   "  lotmark template preview our-label.json --set origin=Poland --dpi 300 -o try.pdf\n",
        .options = (const Option[]){TEMPLATE_ARGUMENT, LABEL_FILE_OPTIONS, SET_OPTION, {0}},
        .group = GROUP_OFFLINE,
        .run = preview_template,
    },
    {
        .name = "template check",
        .summary = "Check that everything in a label template fits",
        .options = (const Option[]){TEMPLATE_ARGUMENT, {0}},
        .group = GROUP_OFFLINE,
        .run = check_template,
    },
    {0},
};
