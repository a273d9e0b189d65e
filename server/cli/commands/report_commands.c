#include "server/cli/download.h"
#include "server/cli/export.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"

// clang-format off
#define REPORT_OPTIONS \
    {.name = "since", .value = "TIME", .help = "From this time, or the start of this day"}, \
    {.name = "until", .value = "TIME", .help = "Before this time or day"}, \
    {.name = "product", .value = "ID", .help = "Of this product"}, \
    {.name = "lot", .value = "LOT", .help = "Of this lot"}, \
    {.name = "step", .value = "STEP", .help = "At this step"}, \
    {.name = "line", .value = "LINE", .help = "At the stations of this line"}, \
    {.name = "station", .value = "NAME", .help = "At this station"}, \
    {.name = "operator", .value = "USER", .help = "By this user"}, \
    {.name = "shift", .value = "NAME", .help = "In this shift"}, \
    {.name = "output", .letter = 'o', .value = "FILE", .help = "Write the table to NAME.csv or NAME.xlsx"}, \
    EXPORT_FORMAT_OPTION

#define COMMONALITY_OPTIONS \
    {.name = "defect", .value = "CODE", .help = "The bad modules had this defect, or this measurement out of its limits"}, \
    {.name = "found", .value = "WHEN", .help = "later: ...after their first attempt, as in a return"}, \
    {.name = "serial", .kind = OPTION_TEXTS, .value = "SERIAL", .help = "This module is bad (may be repeated)"}, \
    {.name = "serial-file", .key = "serial", .kind = OPTION_SERIAL_FILE, .value = "FILE", \
     .help = "The modules of this list or table are bad; - reads standard input"}
// clang-format on

/* Shows the report, or writes its table from /exports/LIST. */
static int show_or_export(const Invocation *invocation, const char *list)
{
    if (!command_text(invocation, "output") && !command_text(invocation, "format"))
        return remote_run(invocation);
    g_autofree char *path = g_strconcat("/exports/", list, NULL);
    Command command = *invocation->command;
    command.path = path;
    return export_run(&(Invocation){.command = &command, .args = invocation->args, .json = invocation->json});
}

static int run_report(const Invocation *invocation)
{
    return show_or_export(invocation, strrchr(invocation->command->path, '/') + 1);
}

static int run_measurements(const Invocation *invocation)
{
    bool split = command_text(invocation, "by") && !command_text(invocation, "group");
    return show_or_export(invocation, split ? "capability" : "measurements");
}

static int run_modules(const Invocation *invocation)
{
    return show_or_export(invocation, "report-modules");
}

/* Leaves each of the object's fractions so many significant digits. */
static void round_members(json_t *object, int digits)
{
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value) {
        if (!json_is_real(value))
            continue;
        g_autofree char *text = g_strdup_printf("%.*g", digits, json_real_value(value));
        json_real_set(value, strtod(text, NULL));
    }
}

static void show_yield(json_t *answer)
{
    size_t index;
    json_t *row;
    json_array_foreach(json_object_get(answer, "items"), index, row)
        if (json_integer_value(json_object_get(row, "tested")) == 0)
            json_object_del(row, "yield_percent");
    show_answer(answer, "name,tested,passed,failed,yield_percent,scrapped,in_repair,final_yield_percent");
}

static void show_measurements(json_t *answer)
{
    size_t index;
    json_t *row;
    round_members(answer, 5);
    show_members(answer, "name,unit,min,max,count,out_of_limits,mean,stdev,stdev_within,cpk,ppk");
    json_array_foreach(json_object_get(answer, "items"), index, row)
        round_members(row, 5);
    show_section("The split", json_object_get(answer, "items"),
                 "group,count,out_of_limits,mean,stdev,cpk,ppk");
    json_auto_t *signals = json_array();
    json_array_foreach(json_object_get(json_object_get(answer, "chart"), "points"), index, row) {
        round_members(row, 5);
        if (json_array_size(json_object_get(row, "signals")))
            json_array_append(signals, row);
    }
    show_section("Signals of the control chart", signals, "at,serial,value,signals");
}

static void show_commonality(json_t *answer)
{
    size_t index;
    json_t *row;
    g_autofree char *summary = show_text(json_object_get(answer, "summary"));
    printf("%s\n\n", summary);
    show_members(answer, "product,basis,step,failed,total,factor_count");
    show_section("Bad modules that were found elsewhere, and are left out",
                 json_object_get(answer, "elsewhere"), "step,count");
    json_array_foreach(json_object_get(answer, "items"), index, row) {
        json_t *part = json_object_get(row, "part");
        json_object_set(row, "part_or_step", json_is_string(part) ? part : json_object_get(row, "step"));
        round_members(row, 3);
    }
    show_section("Likeliest first", json_object_get(answer, "items"),
                 "factor,part_or_step,value,failed,total,percent,other_percent,adjusted_p_value,finding");
}

const Command report_commands[] = {
    {
        .name = "report yield",
        .group = GROUP_QUALITY,
        .summary = "Show first-pass yield, scrap and final yield",
        .details = "Example:\n  lotmark report yield --by line --product LC320WUD-SBA1",
        .options = (const Option[]){{.name = "by",
                                     .value = "WHAT",
                                     .help = "step (the default), line, station, operator, lot, product, "
                                             "shift, hour, day, week or month"},
                                    REPORT_OPTIONS,
                                    {0}},
        .run = run_report,
        .method = "GET",
        .path = "/reports/yield",
        .show = show_yield,
    },
    {
        .name = "report defects",
        .group = GROUP_QUALITY,
        .summary = "Show the defects, commonest first",
        .options = (const Option[]){REPORT_OPTIONS, {0}},
        .run = run_report,
        .method = "GET",
        .path = "/reports/defects",
        .columns = "defect,count,percent,cumulative_percent",
    },
    {
        .name = "report output",
        .group = GROUP_QUALITY,
        .summary = "Show output per hour, of the last 24 unless told",
        .options = (const Option[]){{.name = "by", .value = "WHAT", .help = "hour (the default) or day"},
                                    REPORT_OPTIONS,
                                    {0}},
        .run = run_report,
        .method = "GET",
        .path = "/reports/output",
        .columns = "hour,passed,failed,finished,packed",
    },
    {
        .name = "report scans",
        .group = GROUP_QUALITY,
        .summary = "Count today's scans, and show the latest",
        .options =
            (const Option[]){
                REPORT_OPTIONS,
                {.name = "limit", .kind = OPTION_INTEGER, .value = "N", .help = "How many to show (100)"},
                {0}},
        .run = run_report,
        .method = "GET",
        .path = "/reports/scans",
        .columns = "at,serial,summary,station,actor",
    },
    {
        .name = "report measurements",
        .group = GROUP_QUALITY,
        .summary = "Show a measurement's spread, its Cpk and Ppk, and the signals of its control chart",
        .details = "With --output it writes each value, or with --by the split.\n\n"
                   "Example:\n  lotmark report measurements white_luminance --product LC320WUD-SBA1 --by "
                   "component_lot",
        .options =
            (const Option[]){
                {.name = "name",
                 .value = "MEASUREMENT",
                 .positional = true,
                 .required = true,
                 .help = "The measurement"},
                {.name = "by",
                 .value = "WHAT",
                 .help = "Split by station, lot, component_lot, step, line, operator, shift or day"},
                {.name = "group", .value = "ROW", .help = "Only this row of the split"},
                REPORT_OPTIONS,
                {0}},
        .run = run_measurements,
        .method = "GET",
        .path = "/reports/measurements",
        .show = show_measurements,
    },
    {
        .name = "report commonality",
        .group = GROUP_QUALITY,
        .summary = "Find what the bad modules share that the good ones do not",
        .details = "Without --defect or serials, every failure is bad.\n\n"
                   "Examples:\n  lotmark report commonality --product LC320WUD-SBA1 --defect mura --since "
                   "2026-03-01\n"
                   "  lotmark report commonality --serial-file returns.xlsx",
        .options = (const Option[]){COMMONALITY_OPTIONS,
                                    REPORT_OPTIONS,
                                    {.name = "limit",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "How many factors to show (20)"},
                                    {0}},
        .run = run_report,
        .method = "GET",
        .path = "/reports/commonality",
        .show = show_commonality,
    },
    {
        .name = "report modules",
        .group = GROUP_QUALITY,
        .summary = "List the modules behind a count of a report",
        .details =
            "Give the options of that report too.\n\n"
            "Example:\n  lotmark report modules yield.failed --by station --group AOI-2 --since 2026-03-01",
        .options =
            (const Option[]){
                {.name = "count",
                 .value = "REPORT.MEMBER",
                 .positional = true,
                 .required = true,
                 .help = "The count, such as yield.failed, output.packed or defects.count"},
                {.name = "by", .value = "WHAT", .help = "What the report's rows are"},
                {.name = "group", .value = "ROW", .help = "Only this row; - is the row without a name"},
                {.name = "name", .value = "MEASUREMENT", .help = "The measurement"},
                COMMONALITY_OPTIONS,
                REPORT_OPTIONS,
                PAGE_OPTIONS,
                {0}},
        .run = run_modules,
        .method = "GET",
        .path = "/reports/modules",
        .columns = "serial,product,lot,where",
    },
    {
        .name = "report lot",
        .group = GROUP_QUALITY,
        .summary = "Write a lot's report for an auditor, as PDF",
        .details = "Example:\n  lotmark report lot LT00000001 -o report.pdf",
        .options =
            (const Option[]){
                {.name = "id", .value = "LOT", .positional = true, .required = true, .help = "The lot"},
                {.name = "output", .letter = 'o', .value = "FILE", .help = "Where to write it (LOT.pdf)"},
                LANGUAGE_OPTION,
                {0}},
        .run = download_pdf,
        .path = "/lots/{id}/report",
    },
    {0},
};
