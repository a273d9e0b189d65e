#include "server/cli/filters.h"
#include "server/cli/inspection.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"

// clang-format off
#define ISSUE_OPTIONS \
    {.name = "date", .value = "DATE", .help = "The production date (today, in the plant's zone)"}, \
    {.name = "station", .value = "NAME", .help = "Where it is issued; the station may print its labels"}, \
    {.name = "serials", .kind = OPTION_FLAG, .help = "Write the serials alone, one a line"}
// clang-format on

static void show_lot(json_t *answer)
{
    json_t *serials = json_object_get(answer, "serials");
    json_object_set(answer, "first_serial", json_array_get(serials, 0));
    json_object_set(answer, "last_serial", json_array_get(serials, json_array_size(serials) - 1));
    show_members(answer, "lot,product,reference,date,module_count,first_serial,last_serial");
}

static void show_serials(json_t *answer)
{
    size_t index;
    json_t *serial;
    json_t *printed = json_object_get(answer, "printed_serials");
    json_array_foreach(printed ? printed : json_object_get(answer, "serials"), index, serial)
        puts(json_string_value(serial));
    fprintf(stderr, "Lot %s\n", json_string_value(json_object_get(answer, "lot")));
}

static int run_issue(const Invocation *invocation)
{
    Command command = *invocation->command;
    if (json_object_del(invocation->args, "serials") == 0)
        command.show = show_serials;
    return remote_run(&(Invocation){.command = &command, .args = invocation->args, .json = invocation->json});
}

/* A module with several serials is written with + between them. */
static int run_register(const Invocation *invocation)
{
    json_t *modules = json_object_get(invocation->args, "serials");
    size_t index;
    json_t *module;
    json_array_foreach(modules, index, module) {
        g_auto(GStrv) serials = g_strsplit(json_string_value(module), "+", -1);
        json_t *list = json_array();
        for (char **serial = serials; *serial; serial++)
            json_array_append_new(list, json_string(*serial));
        json_array_set_new(modules, index, list);
    }
    return remote_run(invocation);
}

const Command lot_commands[] = {
    {
        .name = "issue",
        .group = GROUP_LINE,
        .summary = "Issue a lot of new serials",
        .details =
            "It issues all of them or none.\n\n"
            "Examples:\n  lotmark issue --product LC320WUD-SBA1 --quantity 24\n"
            "  lotmark issue --product M220Z1-L01 --quantity 100 line=3 source_driver_ic=NEC --serials",
        .options =
            (const Option[]){
                {.name = "fields",
                 .value = "NAME=VALUE",
                 .kind = OPTION_PAIRS,
                 .positional = true,
                 .help = "A field of the serials, in place of the product's"},
                {.name = "product",
                 .letter = 'p',
                 .value = "ID",
                 .required = true,
                 .help = "See \"lotmark product list\""},
                {.name = "quantity",
                 .letter = 'n',
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .required = true,
                 .help = "How many modules, up to 1000000"},
                ISSUE_OPTIONS,
                WHEN_OPTION,
                {.name = "id", .value = "ID", .help = "The lot's id, such as a work order (the next number)"},
                {.name = "reference",
                 .value = "TEXT",
                 .help = "Your own name for the lot, which several lots may share"},
                {.name = "value",
                 .key = "values",
                 .kind = OPTION_PAIRS,
                 .value = "NAME=VALUE",
                 .help = "A value of your own for its labels; may be repeated"},
                {0}},
        .run = run_issue,
        .method = "POST",
        .path = "/lots",
        .show = show_lot,
    },
    {
        .name = "lot add",
        .group = GROUP_LINE,
        .summary = "Issue more modules into a lot",
        .details = "They get the lot's version of the product, its route and its field values.\n\n"
                   "Example:\n  lotmark lot add WO-2026/0042 --quantity 1 --station assembly-1",
        .options =
            (const Option[]){
                {.name = "id", .value = "LOT", .positional = true, .required = true, .help = "The lot"},
                {.name = "quantity",
                 .letter = 'n',
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .required = true,
                 .help = "How many modules, up to 10000"},
                ISSUE_OPTIONS,
                {0}},
        .run = run_issue,
        .method = "POST",
        .path = "/lots/{id}/modules",
        .show = show_lot,
    },
    {
        .name = "register",
        .group = GROUP_LINE,
        .summary = "Put modules on record whose serials were made elsewhere",
        .details = "It registers all of them or none. For a file of serials, see \"lotmark import\".\n\n"
                   "Examples:\n  lotmark register --product LC320WUD-SBA1 3209300000042 3209300000043\n"
                   "  lotmark register --product M220Z1-L01 01A010261J30007+CM22Z11A6CTN3TNB61I0007",
        .options =
            (const Option[]){
                {.name = "serials",
                 .value = "SERIAL",
                 .kind = OPTION_LIST,
                 .positional = true,
                 .required = true,
                 .help = "A module's serial, or its serials with + between"},
                {.name = "product",
                 .letter = 'p',
                 .value = "ID",
                 .required = true,
                 .help = "See \"lotmark product list\""},
                {.name = "lot", .value = "LOT", .help = "Add them to this lot, not to a new one"},
                {.name = "id",
                 .value = "ID",
                 .help = "The new lot's id, such as a work order (the next number)"},
                {.name = "as-of",
                 .value = "DATE",
                 .help = "They were made no later than this, which settles the decade (today)"},
                {.name = "reference", .value = "TEXT", .help = "Your own name for the new lot"},
                {0}},
        .run = run_register,
        .method = "POST",
        .path = "/registrations",
        .show = show_lot,
    },
    {
        .name = "lots",
        .group = GROUP_LINE,
        .summary = "List lots, newest first",
        .options = (const Option[]){{.name = "product", .value = "ID", .help = "Of this product"},
                                    {.name = "reference", .value = "TEXT", .help = "With this reference"},
                                    PAGE_OPTIONS,
                                    {0}},
        .method = "GET",
        .path = "/lots",
        .columns = "lot,product,date,module_count,reference",
    },
    {
        .name = "lot values",
        .group = GROUP_QUALITY,
        .summary = "Replace the named values that a lot has for its labels",
        .details = "Example:\n  lotmark lot values LT00000001 firmware=2.4 bin=B",
        .options =
            (const Option[]){
                {.name = "id", .value = "LOT", .positional = true, .required = true, .help = "The lot"},
                {.name = "values",
                 .kind = OPTION_PAIRS,
                 .value = "NAME=VALUE",
                 .positional = true,
                 .help = "Each value that it is to have"},
                {0}},
        .method = "PUT",
        .path = "/lots/{id}/values",
        .columns = "lot,product,values",
    },
    {
        .name = "lot move",
        .group = GROUP_QUALITY,
        .summary = "Move a lot to a newer version of its product, route included",
        .details = "Its labels then show that version, except for modules that have been shipped.\n\n"
                   "Example:\n  lotmark lot move LT00000001 --reason \"Reworked to revision B1\"",
        .options =
            (const Option[]){
                {.name = "id", .value = "LOT", .positional = true, .required = true, .help = "The lot"},
                {.name = "to",
                 .key = "version",
                 .kind = OPTION_INTEGER,
                 .value = "VERSION",
                 .help = "The version (the latest)"},
                REASON_OPTION,
                {0}},
        .method = "POST",
        .path = "/lots/{id}/version",
        .columns = "lot,product,product_version,route,rerouted_count",
    },
    {
        .name = "modules",
        .group = GROUP_LINE,
        .summary = "List modules, and where they are",
        .details = "Example:\n  lotmark modules --product M220Z1-L01 --field source_driver_ic=Himax",
        .options = (const Option[]){MATCH_OPTIONS(""), PAGE_OPTIONS, {0}},
        .method = "GET",
        .path = "/modules",
        .columns = "serial,product,lot,date,held,where",
    },
    {0},
};
