#include "server/cli/import_file.h"
#include "server/cli/import_watch.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"
#include "server/platform/tables/heading.h"

enum { USUAL_SETTLE_S = 5, MOST_SETTLE_S = 86400 };

static void show_columns(json_t *record)
{
    json_t *used = json_array();
    const char *field;
    json_t *header;
    json_object_foreach(json_object_get(record, "columns"), field, header) {
        const char *text = json_string_value(header);
        json_array_append_new(used, g_str_equal(field, text) ? json_string(field)
                                                             : json_sprintf("%s=%s", field, text));
    }
    json_object_set_new(record, "columns", used);
}

static void show_import(json_t *record)
{
    show_columns(record);
    if (json_integer_value(json_object_get(record, "skipped")) == 0)
        json_object_del(record, "skipped");
    show_members(record, "rows,added,unchanged,skipped,lots,runs,columns,ignored_columns");
    if (json_is_true(json_object_get(record, "dry_run")))
        puts("This was a dry run: nothing was imported.");
}

/* `columns` are those of the import's preview. */
static const char *lasting_name(json_t *columns, const char *given)
{
    size_t index;
    json_t *column;
    json_array_foreach(columns, index, column) {
        const char *header = json_string_value(json_object_get(column, "header"));
        if (heading_is(&(TableCell){.text = header, .length = strlen(header)}, given))
            return given;
    }
    column = json_array_get(columns, (size_t)heading_place(given));
    return column ? json_string_value(json_object_get(column, "name")) : given;
}

/* A letter is wrong when a later file has its columns elsewhere. A list of serial columns takes only letters.
 */
static void name_columns_by_header(json_t *options, json_t *record)
{
    json_t *columns = json_object_get(json_object_get(record, "preview"), "columns");
    const char *option;
    json_t *value;
    json_object_foreach(options, option, value) {
        bool list = g_str_equal(option, "ignore") || g_str_equal(option, "fill_down");
        if (!list && !g_str_equal(option, "column") && !g_str_has_prefix(option, "map."))
            continue;
        g_auto(GStrv) names = g_strsplit(json_string_value(value), ",", list ? -1 : 1);
        g_autoptr(GString) lasting = g_string_new(NULL);
        for (char **name = names; *name; name++)
            g_string_append_printf(lasting, "%s%s", name == names ? "" : ",",
                                   lasting_name(columns, g_strstrip(*name)));
        json_object_set_new(options, option, json_string(lasting->str));
    }
}

static bool save_profile(Client *client, const char *name, json_t *options, GError **error)
{
    json_auto_t *from = json_pack("{sO*}", "id", json_object_get(options, "profile"));
    json_auto_t *base = json_object_size(from)
                            ? client_call(client, "GET", "/import-profiles/{id}", from, error)
                            : json_pack("{s{}}", "definition");
    json_t *saved = json_object_get(base, "definition");
    if (!saved)
        return false;
    const char *ignored = json_string_value(json_object_get(saved, "ignore"));
    const char *more = json_string_value(json_object_get(options, "ignore"));
    json_auto_t *all = ignored && more ? json_sprintf("%s,%s", ignored, more) : NULL;
    json_object_update(saved, options);
    json_object_set(saved, "ignore", all);
    json_object_del(saved, "profile");
    json_object_del(saved, "dry_run");
    json_object_set_new(saved, "id", json_string(name));
    json_auto_t *answer = client_call(client, "PUT", "/import-profiles/{id}", saved, error);
    return answer != NULL;
}

static int import_one(const Invocation *invocation, const char *path, json_t *options)
{
    g_autofree char *name = g_filename_display_basename(path);
    g_autofree char *id = g_uuid_string_random();
    g_autoptr(GError) error = NULL;
    g_autoptr(FILE) file = import_file_open(path, &error);
    g_autoptr(Client) client = file ? client_open(&error) : NULL;
    if (!client)
        return remote_report(invocation, NULL, error);
    json_auto_t *record = import_file_send(client, options, file, id, name, &error);
    if (!record) {
        json_auto_t *problem = import_file_refusal(client, error, invocation->json ? NULL : stderr);
        if (invocation->json)
            show_json(problem);
        else
            remote_warn(json_object_get(problem, "import"));
        return command_refuse(error);
    }
    name_columns_by_header(options, record);
    remote_report(invocation, record, NULL);
    const char *profile = command_text(invocation, "save_profile");
    if (!profile || save_profile(client, profile, options, &error))
        return EXIT_DONE;
    g_prefix_error(&error, "The profile was not saved: ");
    return command_refuse(error);
}

static int run_import(const Invocation *invocation)
{
    const char *path = command_text(invocation, "file");
    const char *folder = command_text(invocation, "watch");
    json_auto_t *options = json_copy(invocation->args);
    json_object_set_new(options, "kind", json_string(strchr(invocation->command->name, ' ') + 1));
    for (const char *const *own =
             (const char *const[]){"file", "watch", "once", "settle", "save_profile", NULL};
         *own; own++)
        json_object_del(options, *own);
    if (!path == !folder)
        return command_misuse(invocation, path ? "give FILE or --watch, not both" : "FILE is missing");
    json_t *settle = json_object_get(invocation->args, "settle");
    bool once = json_object_get(invocation->args, "once");
    if (path)
        return once || settle ? command_misuse(invocation, "--once and --settle go with --watch")
                              : import_one(invocation, path, options);
    if (json_object_get(options, "dry_run") || command_text(invocation, "save_profile"))
        return command_misuse(invocation, "--dry-run and --save-profile go with a FILE, not with --watch");
    if (json_number_value(settle) < 0 || json_number_value(settle) > MOST_SETTLE_S)
        return command_misuse(invocation, "--settle takes 0 to %d seconds", MOST_SETTLE_S);
    return import_watch(&(ImportWatch){.folder = folder,
                                       .options = options,
                                       .settle_s = settle ? json_number_value(settle) : USUAL_SETTLE_S,
                                       .once = once,
                                       .json = invocation->json});
}

static void show_file(json_t *answer)
{
    json_t *definition = json_object_get(answer, "definition");
    json_dumpf(definition ? definition : answer, stdout, JSON_INDENT(2));
    putchar('\n');
}

// clang-format off
#define FILE_OPTIONS \
    {.name = "file", .value = "FILE", .positional = true, .help = "CSV, text or a workbook; - is standard input"}, \
    {.name = "profile", .value = "NAME", .help = "Take the options that are not given from this profile"}, \
    {.name = "save-profile", .value = "NAME", .help = "Save the options as a profile, if the file is accepted"}, \
    {.name = "watch", .value = "FOLDER", .help = "Import each finished file that comes into this folder"}, \
    {.name = "settle", .kind = OPTION_NUMBER, .value = "SECONDS", .help = "With --watch: a file is finished when unchanged this long (5)"}, \
    {.name = "once", .kind = OPTION_FLAG, .help = "With --watch: take the files that are there, and end"}, \
    {.name = "dry-run", .kind = OPTION_FLAG, .help = "Check every row, and import nothing"}, \
    {.name = "column", .value = "COLUMN", .help = "The column of the serials, or of a log's dates: its header, number or letter"}, \
    {.name = "map", .key = "map*", .kind = OPTION_PAIRS, .value = "FIELD=COLUMN", .help = "The column that holds a field"}, \
    {.name = "ignore", .value = "COLUMN,...", .help = "Columns to leave out"}, \
    {.name = "fill-down", .value = "COLUMN,...", .help = "Columns in which an empty cell means the value above"}, \
    {.name = "word", .key = "word*", .kind = OPTION_PAIRS, .value = "MEANING=WORD,...", .help = "Your own words, such as fail=Scrap"}, \
    {.name = "sheet", .value = "SHEET", .help = "The sheet of a workbook: its name or number"}, \
    {.name = "encoding", .value = "NAME", .help = "Such as windows-1252, cp949 or big5"}, \
    {.name = "separator", .value = "SIGN", .help = "One sign, or comma, semicolon, tab, space or none"}

#define DATE_OPTION {.name = "date-order", .value = "ORDER", .help = "How to read 03/04/2009: dmy, mdy, ymd, or roc for Taiwan"}
#define DECIMAL_OPTION {.name = "decimal", .value = "MARK", .help = "How to read 1,234: the decimal mark is point or comma"}
#define PROFILE_OPTION {.name = "id", .value = "NAME", .positional = true, .required = true, .help = "The profile"}
// clang-format on

const Command import_commands[] = {
    {
        .name = "import serials",
        .group = GROUP_EXCHANGE,
        .summary = "Register the modules of a serial list",
        .details =
            "Columns: serial, and if you like serial_2, product, lot and made_on. A bare list will do.\n"
            "It imports all rows or none, and a repeat adds nothing.\n\n"
            "Example:\n  lotmark import serials delivery.xlsx --product LC320WUD-SBA1 --dry-run",
        .options =
            (const Option[]){
                {.name = "product", .letter = 'p', .value = "ID", .help = "For rows that name no product"},
                {.name = "lot", .value = "LOT", .help = "Add them to this lot, not to a new one"},
                {.name = "reference", .value = "TEXT", .help = "Your own name for the new lot"},
                {.name = "as-of",
                 .value = "DATE",
                 .help = "They were made no later than this, which settles the decade"},
                {.name = "skip-known",
                 .kind = OPTION_FLAG,
                 .help = "Pass over modules of this product that are on record"},
                FILE_OPTIONS,
                DATE_OPTION,
                {0}},
        .run = run_import,
        .show = show_import,
    },
    {
        .name = "import results",
        .group = GROUP_EXCHANGE,
        .summary = "Record test and measurement results, each row as a scan",
        .details = "Columns: serial, step, result, and if you like time, station, defect and measurements.\n"
                   "It imports all rows or none, and a repeat adds nothing.\n\n"
                   "Example:\n  lotmark import results tester.csv --step final-inspection",
        .options =
            (const Option[]){
                {.name = "step", .value = "STEP", .help = "For rows that name no step"},
                {.name = "result", .value = "RESULT", .help = "For rows without a result: pass or fail"},
                {.name = "station", .value = "NAME", .help = "For rows that name no station"},
                {.name = "retests",
                 .kind = OPTION_FLAG,
                 .help = "A module may be tested again without a repair"},
                FILE_OPTIONS,
                DATE_OPTION,
                DECIMAL_OPTION,
                {0}},
        .run = run_import,
        .show = show_import,
    },
    {
        .name = "import components",
        .group = GROUP_EXCHANGE,
        .summary = "Record the component lots in modules or in lots",
        .details = "Columns: serial or lot, part, component_lot, and if you like component_serial.\n"
                   "It imports all rows or none, and a repeat adds nothing.\n\n"
                   "Example:\n  lotmark import components backlights.csv --part backlight",
        .options =
            (const Option[]){
                {.name = "part", .value = "PART", .help = "For rows that name no part"},
                {.name = "lot", .value = "LOT", .help = "For rows that name no module and no lot"},
                FILE_OPTIONS,
                {0}},
        .run = run_import,
        .show = show_import,
    },
    {
        .name = "import packing",
        .group = GROUP_EXCHANGE,
        .summary = "Pack modules and boxes as a packing list says",
        .details =
            "Columns: serial, box, and if you like pallet. A box or pallet that is not on record is opened\n"
            "under the id in the file. It imports all rows or none, and a repeat adds nothing.\n\n"
            "Example:\n  lotmark import packing cartons.xlsx --close \"end of order\"",
        .options = (const Option[]){{.name = "close",
                                     .value = "REASON",
                                     .help = "Close the boxes and pallets that are left part-filled"},
                                    {.name = "box-capacity",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "Modules in a new box (the product's)"},
                                    {.name = "pallet-capacity",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "Boxes on a new pallet (the product's)"},
                                    FILE_OPTIONS,
                                    {0}},
        .run = run_import,
        .show = show_import,
    },
    {
        .name = "import receipt",
        .group = GROUP_EXCHANGE,
        .summary = "Receive the panels, boxes and pallets of a supplier's packing list",
        .details = "Columns: serial, and if you like serial_2, product, lot, box, pallet and made_on.\n"
                   "It imports all rows or none, and a repeat adds nothing.\n\n"
                   "Example:\n  lotmark import receipt delivery.xlsx --supplier LGD --product LC320WUD-SBA1",
        .options =
            (const Option[]){
                {.name = "supplier",
                 .value = "NAME",
                 .help = "A short name for the supplier, always the same"},
                {.name = "product", .letter = 'p', .value = "ID", .help = "For rows that name no product"},
                {.name = "supplier-lot",
                 .value = "TEXT",
                 .help = "The supplier's lot, for rows that name none"},
                {.name = "as-of",
                 .value = "DATE",
                 .help = "They were made no later than this, which settles the decade"},
                FILE_OPTIONS,
                DATE_OPTION,
                {0}},
        .run = run_import,
        .show = show_import,
    },
    {
        .name = "import chamber",
        .group = GROUP_EXCHANGE,
        .summary = "Record a test chamber's log, for every run that was in it",
        .details = "Columns: a date with its time, and the conditions, such as temperature and humidity.\n"
                   "It imports all rows or none, and a repeat adds nothing.\n\n"
                   "Example:\n  lotmark import chamber logger.csv --chamber oven-1",
        .options = (const Option[]){{.name = "chamber", .value = "NAME", .help = "The chamber that wrote it"},
                                    FILE_OPTIONS,
                                    DATE_OPTION,
                                    DECIMAL_OPTION,
                                    {0}},
        .run = run_import,
        .show = show_import,
    },
    {
        .name = "import list",
        .group = GROUP_EXCHANGE,
        .summary = "List imports, newest first",
        .options = (const Option[]){PAGE_OPTIONS, {0}},
        .method = "GET",
        .path = "/imports",
        .columns = "started_at,kind,name,state,rows,added,bad,actor",
    },
    {.name = "profile list",
     .group = GROUP_EXCHANGE,
     .summary = "List the profiles of imports",
     .method = "GET",
     .path = "/import-profiles",
     .columns = "id,definition.kind,saved_by,saved_at"},
    {.name = "profile show",
     .group = GROUP_EXCHANGE,
     .summary = "Write a profile's file",
     .options = (const Option[]){PROFILE_OPTION, {0}},
     .method = "GET",
     .path = "/import-profiles/{id}",
     .show = show_file},
    {.name = "profile put",
     .group = GROUP_EXCHANGE,
     .summary = "Store a profile from its file",
     .details = "An import with --save-profile also makes one.",
     .options = (const Option[]){PROFILE_OPTION, JSON_FILE_ARGUMENT("*"), {0}},
     .method = "PUT",
     .path = "/import-profiles/{id}",
     .columns = "id,definition.kind"},
    {.name = "profile remove",
     .group = GROUP_EXCHANGE,
     .summary = "Remove a profile",
     .options = (const Option[]){PROFILE_OPTION, {0}},
     .method = "DELETE",
     .path = "/import-profiles/{id}",
     .columns = "id"},
    {.name = "words show",
     .group = GROUP_EXCHANGE,
     .summary = "Write the plant's own words for imports",
     .method = "GET",
     .path = "/settings/import-words",
     .show = show_file},
    {.name = "words put",
     .group = GROUP_EXCHANGE,
     .summary = "Replace the plant's own words for imports",
     .details = "Example:\n  echo '{\"words\": {\"fail\": [\"Scrap\"], \"pallet\": [\"Load\"]}}' | lotmark "
                "words put -",
     .options = (const Option[]){JSON_FILE_ARGUMENT("*"), {0}},
     .method = "PUT",
     .path = "/settings/import-words",
     .show = show_file},
    {0},
};
