#include "server/cli/print_wait.h"
#include "server/cli/prompt.h"
#include "server/cli/remote.h"
#include "server/cli/stock_options.h"

// clang-format off
#define PRINTER_OPTION {.name = "name", .positional = true, .required = true, .help = "The printer"}
// clang-format on

static int run_print(const Invocation *invocation)
{
    bool listed =
        json_array_size(json_object_get(invocation->args, "codes")) || command_text(invocation, "shipment");
    if (!json_object_get(invocation->args, "lot") == !listed)
        return command_misuse(
            invocation, "give either --lot LOT, or the codes of modules, boxes or pallets, or a shipment");
    const char *usual = g_getenv("LOTMARK_PRINTER");
    if (!command_text(invocation, "printer"))
        json_object_set_new(invocation->args, "printer", json_string(usual ? usual : "folder"));
    return print_wait_run(invocation);
}

static int run_printer_put(const Invocation *invocation)
{
    if (json_object_del(invocation->args, "no_status") == 0)
        json_object_set_new(invocation->args, "ask_status", json_false());
    g_autoptr(GError) error = NULL;
    if (!stock_options_read(invocation->args, &error))
        return command_misuse(invocation, "%s", error->message);
    if (json_object_get(invocation->args, "password")) {
        g_autofree char *password = prompt_password("The queue's password: ", false, &error);
        if (!password)
            return command_refuse(error);
        json_object_set_new(invocation->args, "password", json_string(password));
    }
    return remote_run(invocation);
}

const Command print_commands[] = {
    {
        .name = "print",
        .group = GROUP_PRINTING,
        .summary = "Print the labels of a lot or a shipment, or of modules, boxes and pallets",
        .details =
            "The job is queued, and goes on without this command. With --wait the exit status is 0 only\n"
            "when every label was printed.\n\n"
            "Examples:\n  lotmark print --lot LT00000001 --printer line-1 --wait\n"
            "  lotmark print 3209300000042 --printer line-1 --reason \"Label torn\"",
        .options =
            (const Option[]){
                {.name = "codes",
                 .value = "CODE",
                 .kind = OPTION_LIST,
                 .positional = true,
                 .help = "A serial, box or pallet, or one shipment"},
                {.name = "lot", .value = "LOT", .help = "Every module of this lot"},
                {.name = "shipment",
                 .value = "ID",
                 .help = "Its shipping labels; with codes, only those of these packages"},
                {.name = "customer",
                 .value = "NAME",
                 .help = "With this customer's templates and part numbers"},
                {.name = "printer",
                 .letter = 'p',
                 .value = "NAME",
                 .help = "Where to print ($LOTMARK_PRINTER, else folder)"},
                {.name = "reason", .value = "TEXT", .help = "Why a label is printed again"},
                {.name = "skip-printed",
                 .kind = OPTION_FLAG,
                 .help = "Leave out those that already have a label"},
                {.name = "template", .value = "ID", .help = "Another template than the product's"},
                {.name = "copies",
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .help = "How many of each label (1)"},
                FIRST_POSITION_OPTION,
                {.name = "station", .value = "NAME", .help = "Where it is asked for"},
                WAIT_OPTION,
                {0}},
        .run = run_print,
        .method = "POST",
        .path = "/print-jobs",
        .show = print_wait_show_job,
    },
    {
        .name = "printer list",
        .group = GROUP_PRINTING,
        .summary = "List the printers and their status",
        .method = "GET",
        .path = "/printers",
        .columns = "name,uri,language,dpi,queued,unknown,status.message",
    },
    {
        .name = "printer put",
        .group = GROUP_PRINTING,
        .summary = "Add a printer, or replace its settings",
        .details = "Addresses:\n  socket://HOST:9100\n  ipp://HOST/ipp/print, or ipps://\n  "
                   "lpd://HOST/QUEUE\n  device:///dev/usb/lp0\n"
                   "  folder:NAME, under printed/ in the data folder, or folder:///PATH\n\n"
                   "Example:\n  lotmark printer put line-1 socket://zebra-1:9100 --language zpl --dpi 300 "
                   "--stock 78x37",
        .options =
            (const Option[]){
                PRINTER_OPTION,
                {.name = "uri", .positional = true, .required = true, .help = "Its address"},
                {.name = "language", .value = "NAME", .help = "zpl, tspl, epl or pdf (zpl)"},
                {.name = "dpi", .kind = OPTION_INTEGER, .value = "N", .help = "Its resolution (203)"},
                STOCK_OPTIONS,
                {.name = "head-width-mm",
                 .kind = OPTION_NUMBER,
                 .value = "MM",
                 .help = "The most that it can print across"},
                {.name = "finish", .value = "KIND", .help = "tear, peel or cut (the printer's own)"},
                {.name = "darkness",
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .help = "On the language's scale (the printer's own)"},
                {.name = "speed",
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .help = "Inches a second (the printer's own)"},
                {.name = "media", .value = "KIND", .help = "gap, mark or continuous (gap)"},
                {.name = "gap-mm",
                 .kind = OPTION_NUMBER,
                 .value = "MM",
                 .help = "The gap or mark between labels"},
                {.name = "rotation",
                 .kind = OPTION_INTEGER,
                 .value = "DEGREES",
                 .help = "0, 90, 180 or 270, clockwise"},
                {.name = "offset-x-mm",
                 .kind = OPTION_NUMBER,
                 .value = "MM",
                 .help = "Move the print to the right"},
                {.name = "offset-y-mm", .kind = OPTION_NUMBER, .value = "MM", .help = "Move the print down"},
                {.name = "encoding", .value = "NAME", .help = "For ZPL: z64, hex or plain-hex (z64)"},
                {.name = "invert",
                 .kind = OPTION_FLAG,
                 .help = "For TSPL or EPL that comes out white on black"},
                {.name = "sheet", .value = "SIZE", .help = "For PDF: a4 or letter"},
                {.name = "batch-size",
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .help = "The most labels under way at once (5)"},
                {.name = "no-status", .kind = OPTION_FLAG, .help = "Send it no status queries"},
                {.name = "expect-status",
                 .kind = OPTION_FLAG,
                 .help = "It reports its status, so wait whenever it is silent"},
                {.name = "user", .value = "NAME", .help = "For an IPP queue that needs one"},
                {.name = "password",
                 .kind = OPTION_FLAG,
                 .help = "Ask for that user's password, or read it from standard input"},
                {.name = "server", .value = "HOST", .help = "The one server that may drive it"},
                {0}},
        .run = run_printer_put,
        .method = "PUT",
        .path = "/printers/{name}",
        .columns = "name,uri,language,dpi",
    },
    {
        .name = "printer show",
        .group = GROUP_PRINTING,
        .summary = "Show a printer's settings and status",
        .options = (const Option[]){PRINTER_OPTION, {0}},
        .method = "GET",
        .path = "/printers/{name}",
        .columns = "name,uri,user,has_password,language,dpi,stock.width_mm,stock.height_mm,stock.across,"
                   "stock.gap_mm,stock.down,"
                   "stock.left_mm,stock.top_mm,stock.pitch_x_mm,stock.pitch_y_mm,head_width_mm,finish,"
                   "darkness,speed,media,gap_mm,rotation,offset_x_mm,offset_y_mm,encoding,"
                   "invert,sheet,batch_size,ask_status,expect_status,server,queued,unknown,status.message,"
                   "status.confirms",
    },
    {
        .name = "printer test",
        .group = GROUP_PRINTING,
        .summary = "Print a test label",
        .options = (const Option[]){PRINTER_OPTION, WAIT_OPTION, {0}},
        .run = print_wait_run,
        .method = "POST",
        .path = "/printers/{name}/test",
        .show = print_wait_show_job,
    },
    {
        .name = "printer remove",
        .group = GROUP_PRINTING,
        .summary = "Remove a printer",
        .options = (const Option[]){PRINTER_OPTION, {0}},
        .method = "DELETE",
        .path = "/printers/{name}",
        .columns = "name,uri",
    },
    {
        .name = "gs1 put",
        .group = GROUP_SETUP,
        .summary = "Set the GS1 company prefix, so that pallets get an SSCC",
        .details = "Example:\n  lotmark gs1 put 0614141",
        .options = (const Option[]){{.name = "prefix",
                                     .key = "company_prefix",
                                     .positional = true,
                                     .required = true,
                                     .help = "4 to 12 digits, licensed from GS1"},
                                    {.name = "extension-digit",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "The SSCC's first digit (0)"},
                                    {.name = "next-reference",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "Move the counter ahead, past numbers used elsewhere"},
                                    {0}},
        .method = "PUT",
        .path = "/settings/gs1",
    },
    {.name = "gs1 show",
     .group = GROUP_SETUP,
     .summary = "Show the GS1 company prefix",
     .method = "GET",
     .path = "/settings/gs1"},
    {.name = "gs1 remove",
     .group = GROUP_SETUP,
     .summary = "Stop giving pallets an SSCC",
     .method = "DELETE",
     .path = "/settings/gs1"},
    {0},
};
