#include "server/cli/import_progress.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"
#include "server/platform/tables/scratch.h"

#include <errno.h>
#include <sys/stat.h>

enum { ERRORS_PER_PAGE = 10000 };

/* A pipe is copied, since an upload may have to start again. */
static FILE *open_upload(const char *path, GError **error)
{
    g_autoptr(FILE) named = g_str_equal(path, "-") ? NULL : fopen(path, "rbe");
    struct stat file;
    if (g_str_equal(path, "-"))
        return scratch_copy(fileno(stdin), NULL, error);
    if (!named || fstat(fileno(named), &file) != 0) {
        problem_set(error, 422, "unreadable_file", "Cannot open %s: %s.", path, g_strerror(errno));
        return NULL;
    }
    if (file.st_size > TABLE_MAX_FILE_BYTES) {
        problem_set(error, 413, "file_too_large", "The file is too large: the limit is %d MiB; split it.",
                    TABLE_MAX_FILE_BYTES >> 20);
        return NULL;
    }
    return S_ISREG(file.st_mode) ? g_steal_pointer(&named) : scratch_copy(fileno(named), NULL, error);
}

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
    show_members(record, "rows,added,unchanged,skipped,lots,columns,ignored_columns");
    if (json_is_true(json_object_get(record, "dry_run")))
        puts("This was a dry run: nothing was imported.");
}

/* Writes each bad row to standard error, or with --json puts them all into the record. */
static bool list_bad_rows(const Invocation *invocation, Client *client, json_t *record, GError **error)
{
    json_t *all = json_object_get(record, "errors");
    json_array_clear(all);
    json_auto_t *args = json_pack("{sO si}", "id", json_object_get(record, "id"), "limit", ERRORS_PER_PAGE);
    while (!json_is_null(json_object_get(args, "after"))) {
        json_auto_t *page = client_call(client, "GET", "/imports/{id}/errors", args, error);
        if (!page)
            return false;
        size_t index;
        json_t *bad;
        json_array_foreach(json_object_get(page, "items"), index, bad) {
            g_autofree char *detail = show_text(json_object_get(bad, "detail"));
            if (invocation->json)
                json_array_append(all, bad);
            else
                g_printerr("row %" JSON_INTEGER_FORMAT ": %s\n",
                           json_integer_value(json_object_get(bad, "row")), detail);
        }
        json_object_set(args, "after", json_object_get(page, "next"));
    }
    return true;
}

static int report_refusal(const Invocation *invocation, Client *client, const GError *refusal)
{
    json_auto_t *problem = problem_json(refusal);
    json_t *record = json_object_get(problem, "import");
    g_autoptr(GError) error = NULL;
    if (record && !list_bad_rows(invocation, client, record, &error))
        command_refuse(error);
    if (invocation->json)
        show_json(problem);
    else
        remote_warn(record);
    return command_refuse(refusal);
}

static int run_import(const Invocation *invocation)
{
    g_autofree char *path = g_strdup(command_text(invocation, "file"));
    g_autofree char *name = g_filename_display_basename(path);
    g_autofree char *id = g_uuid_string_random();
    json_object_del(invocation->args, "file");
    json_object_update_new(
        invocation->args,
        json_pack("{ss ss ss}", "kind", strchr(invocation->command->name, ' ') + 1, "id", id, "name", name));

    g_autoptr(GError) error = NULL;
    g_autoptr(FILE) file = open_upload(path, &error);
    g_autoptr(Client) client = file ? client_open(&error) : NULL;
    if (!client)
        return remote_report(invocation, NULL, error);
    ImportProgress *progress = import_progress_new(id);
    ClientRequest request = {.method = "POST",
                             .path = "/imports",
                             .args = invocation->args,
                             .upload = file,
                             .progress = import_progress_show,
                             .user = progress};
    json_auto_t *record = client_send(client, &request, &error);
    import_progress_free(progress);
    return record ? remote_report(invocation, record, NULL) : report_refusal(invocation, client, error);
}

// clang-format off
#define FILE_OPTIONS \
    {.name = "file", .value = "FILE", .positional = true, .required = true, .help = "CSV, text or .xlsx; - is standard input"}, \
    {.name = "dry-run", .kind = OPTION_FLAG, .help = "Check every row, and import nothing"}, \
    {.name = "column", .value = "COLUMN", .help = "The column of the serials: its header, number or letter"}, \
    {.name = "map", .key = "map*", .kind = OPTION_PAIRS, .value = "FIELD=COLUMN", .help = "The column that holds a field"}, \
    {.name = "ignore", .value = "COLUMN,...", .help = "Columns to leave out"}, \
    {.name = "sheet", .value = "SHEET", .help = "The sheet of a workbook: its name or number"}, \
    {.name = "encoding", .value = "NAME", .help = "Such as windows-1252, cp949 or big5"}, \
    {.name = "separator", .value = "SIGN", .help = "One sign, or comma, semicolon, tab, space or none"}

#define DATE_OPTION {.name = "date-order", .value = "ORDER", .help = "How to read 03/04/2009: dmy, mdy or ymd"}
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
                FILE_OPTIONS,
                DATE_OPTION,
                {.name = "decimal",
                 .value = "MARK",
                 .help = "How to read 1,234: the decimal mark is point or comma"},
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
        .name = "import list",
        .group = GROUP_EXCHANGE,
        .summary = "List imports, newest first",
        .options = (const Option[]){PAGE_OPTIONS, {0}},
        .method = "GET",
        .path = "/imports",
        .columns = "started_at,kind,name,state,rows,added,bad,actor",
    },
    {0},
};
