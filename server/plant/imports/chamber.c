/* The log of a test chamber: each row is a time, with the values of some conditions. */
#include "server/plant/imports/condition_heading.h"
#include "server/plant/imports/kind.h"
#include "server/platform/tables/dates.h"

#include <math.h>

#define LARGEST_VALUE 1e12

typedef struct {
    json_t *scales; /* for each condition that must be converted, the scale of its column */
    bool bare_day_is_midnight;
    char *offset; /* from the header of the times; NULL when they are the plant's */
    char latest[sizeof "2009-03-15T08:30:00"]; /* the time of the row before */
    bool is_hourly;
    bool went_back; /* on the day of `latest` */
} Log;

static void *start(void)
{
    return g_new0(Log, 1);
}

static void end(void *state)
{
    Log *log = state;
    json_decref(log->scales);
    g_free(log->offset);
    g_free(log);
}

static bool is_date(const char *text, void *user G_GNUC_UNUSED)
{
    g_autofree char *date = text[strspn(text, G_CSET_DIGITS ".,-")] || strlen(text) == strlen("2009-03-15")
                                ? dates_read(&(DateColumn){0}, text)
                                : NULL;
    return date != NULL;
}

static const char *heading(const Words *words, const TableCell *header, json_t *known, int *point)
{
    *point = 0;
    return condition_heading(words, header, known);
}

/* "Date Time, GMT-05:00" gives "-05:00", and "Time (UTC)" gives "Z". */
static char *offset_in(const char *header)
{
    g_autoptr(GRegex) zone = g_regex_new(
        "\\b(?:GMT|UTC)(?: ?([-+\\x{2212}\\x{2013}]) ?(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?)?\\b", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!header || !g_regex_match(zone, header, 0, &match))
        return NULL;
    g_auto(GStrv) parts = g_match_info_fetch_all(match);
    return parts[1] ? g_strdup_printf("%c%s%s:%s", *parts[1] == '+' ? '+' : '-', parts[2][1] ? "" : "0",
                                      parts[2], parts[3] ? parts[3] : "00")
                    : g_strdup("Z");
}

static json_t *find_condition(json_t *known, const char *name)
{
    size_t index;
    json_t *condition;
    json_array_foreach(known, index, condition)
        if (g_str_equal(member_text(condition, "name"), name))
            return condition;
    return NULL;
}

static bool take_column(Job *job, json_t *condition, const char *name, const char *header, GError **error)
{
    if (!condition) {
        problem_set(error, 422, "unknown_measurement", "--map: no test has the condition \"%s\".", name);
        return false;
    }
    char given = condition_scale(header);
    char wanted = condition_scale(member_text(condition, "unit"));
    if (!wanted)
        wanted = condition_scale(name);
    if (given && wanted && given != wanted) {
        json_object_set_new(((Log *)job->state)->scales, name, json_integer(given));
        report_warn(job->report, "Lotmark converted \"%s\" from °%c to °%c.", header, given, wanted);
    }
    return true;
}

/* Reads the units and the time zone from the headers. */
static bool read_headers(Job *job, GError **error)
{
    Log *log = job->state;
    json_t *columns = json_object_get(job->report->details, "columns");
    json_auto_t *known = db_call(job->db, chamber_kind.measurements, job->args, error);
    if (!known)
        return false;
    log->scales = json_object();
    /* A workbook keeps midnight as a whole day. */
    log->bare_day_is_midnight = job->timed && !json_object_get(columns, "time");
    log->offset = offset_in(member_text(columns, json_object_get(columns, "time") ? "time" : "date"));
    if (!json_object_get(job->args, "id"))
        json_object_set_new(job->args, "id", json_string(job->report->id));
    int conditions = 0;
    const char *name;
    json_t *header;
    json_object_foreach(columns, name, header) {
        if (kind_field(&chamber_kind, name) >= 0)
            continue;
        if (!take_column(job, find_condition(known, name), name, json_string_value(header), error))
            return false;
        conditions++;
    }
    if (conditions == 0)
        problem_set(error, 422, "missing_column",
                    "No column names a condition of a test; set --map CONDITION=COLUMN, such as --map "
                    "temperature_c=B.");
    return conditions > 0;
}

static bool ready_values(const Log *log, json_t *values, GError **error)
{
    const char *name;
    json_t *value;
    json_object_foreach(values, name, value) {
        double number = json_number_value(value);
        json_int_t scale = json_integer_value(json_object_get(log->scales, name));
        if (!json_is_real(value) || fabs(number) > LARGEST_VALUE) {
            problem_set(error, 422, "invalid_cell", "%s: the value is not one number of a usual size.", name);
            return false;
        }
        if (scale)
            json_real_set(value, round(100 * (scale == 'F' ? (number - 32) / 1.8 : number * 1.8 + 32)) / 100);
    }
    return true;
}

/* Only the order of the rows tells the two passes apart of the hour that the end of daylight saving repeats.
 */
static bool clock_went_back(Log *log, const char *time)
{
    const size_t day = strlen("2009-03-15");
    const size_t hour = strlen("2009-03-15T08");
    int order = strncmp(time, log->latest, sizeof log->latest - 1);
    log->went_back = strncmp(time, log->latest, day) == 0 &&
                     (log->went_back || order < 0 || (order == 0 && log->is_hourly));
    log->is_hourly = order > 0 && strlen(time) > hour && g_str_equal(time + hour, log->latest + hour);
    g_strlcpy(log->latest, time, sizeof log->latest);
    return log->went_back;
}

static bool ready_time(Log *log, json_t *row, GError **error)
{
    const char *time = member_text(row, json_object_get(row, "time") ? "time" : "date");
    const char *clock = strchr(time, 'T');
    if (!clock && !log->bare_day_is_midnight) {
        problem_set(
            error, 422, "empty_cell",
            "The row has a day and no time of day. If another column holds it, set --map time=COLUMN.");
        return false;
    }
    bool zoned = clock && strpbrk(clock, "+-Z");
    json_object_set_new(
        row, "at",
        json_sprintf("%s%s%s", time, clock ? "" : "T00:00:00", log->offset && !zoned ? log->offset : ""));
    if (clock_went_back(log, member_text(row, "at")))
        json_object_set_new(row, "second_pass", json_true());
    return true;
}

static bool take(Job *job, json_t *rows, GError **error)
{
    Log *log = job->state;
    if (!log->scales && !read_headers(job, error))
        return false;
    json_auto_t *readings = json_array();
    size_t index;
    json_t *row;
    json_array_foreach(rows, index, row) {
        json_t *values = json_object_get(row, "measurements");
        g_autoptr(GError) fault = NULL;
        /* Loggers write a row without values when a button is pressed or a cable is plugged in. */
        if (!values)
            job->report->skipped++;
        else if (ready_time(log, row, &fault) && ready_values(log, values, &fault))
            json_array_append(readings, row);
        else
            report_error(job->report, row, fault);
    }
    return job_apply(job, "import_chamber", readings, error);
}

static bool finish(Job *job, GError **error)
{
    if (job->report->bad)
        return true;
    json_auto_t *outcome = db_call(job->db, "import_chamber_finish", job->args, error);
    json_object_set(job->report->details, "runs", json_object_get(outcome, "runs"));
    size_t index;
    json_t *warning;
    json_array_foreach(json_object_get(outcome, "warnings"), index, warning)
        report_warn(job->report, "%s", json_string_value(warning));
    return outcome != NULL;
}

const Kind chamber_kind = {
    .name = "chamber",
    .fields = {{.name = "date", .meanings = "date|time", .type = FIELD_DAY, .required = true},
               {.name = "time", .type = FIELD_CLOCK}},
    .key_fits = is_date,
    .options = " chamber ",
    .needs_option = "chamber",
    .max_rows = USUAL_MAX_ROWS,
    .measurements = "import_conditions",
    .heading = heading,
    .unrelated_columns = true,
    .start = start,
    .take = take,
    .finish = finish,
    .end = end,
};
