/* Test and measurement results: each row is a scan. */
#include "server/plant/imports/kind.h"
#include "server/plant/imports/measurement_heading.h"
#include "server/platform/contract/openapi.h"
#include "server/platform/contract/validate.h"

typedef struct {
    bool after_failure; /* the last row with a result failed */
} Results;

static void *start(void)
{
    return g_new0(Results, 1);
}

static const char *heading(const Words *words G_GNUC_UNUSED, const TableCell *header, json_t *known,
                           int *point)
{
    return measurement_heading(header, known, point);
}

/* A merged NG that was saved as CSV stands in its first row alone. */
static bool check_gap(Results *results, json_t *row, GError **error)
{
    if (member_text(row, "result"))
        results->after_failure = g_str_equal(member_text(row, "result"), "fail");
    if (member_text(row, "result") || member_text(row, "defect") || !results->after_failure)
        return true;
    problem_set(error, 422, "empty_cell",
                "result: the cell is empty below a failure. If the failure is meant for this row too, set "
                "--fill-down to that column. If an empty cell is a pass, set --result pass.");
    return false;
}

/* A scan without a result passes. A row must say so, since an empty cell more likely means untested. */
static bool check_row(json_t *row, GError **error)
{
    if (!json_object_get(row, "step")) {
        problem_set(error, 422, "empty_cell", "step: the cell is empty.");
        return false;
    }
    json_t *measurements = json_object_get(row, "measurements");
    if (measurements)
        return validate(validate_member_schema(openapi_schema("Scan"), "measurements"), measurements,
                        "measurements", NULL, error);
    bool judged = json_object_get(row, "result") || json_object_get(row, "defect");
    if (!judged)
        problem_set(error, 422, "empty_cell",
                    "The row has neither a result nor a measurement. To record a pass for each such row, set "
                    "--result pass.");
    return judged;
}

static void rename_member(json_t *row, const char *name, const char *new_name)
{
    if (json_object_set_nocheck(row, new_name, json_object_get(row, name)) == 0)
        json_object_del(row, name);
}

/* Gives its members the names that they have in POST /scans. A time goes before a date. */
static json_t *as_scan(json_t *row)
{
    rename_member(row, "serial", "code");
    rename_member(row, "date", "at");
    rename_member(row, "time", "at");
    return row;
}

static bool take(Job *job, json_t *rows, GError **error)
{
    json_auto_t *scans = json_array();
    size_t index;
    json_t *row;
    json_array_foreach(rows, index, row) {
        /* Only an exported history has other events than steps. */
        const char *event = member_text(row, "event_kind");
        bool step = !event || g_str_equal(event, "step");
        g_autoptr(GError) fault = NULL;
        if (!step && !g_str_equal(event, "failed") && !g_str_equal(event, "repaired"))
            job->report->skipped++;
        else if (!step || (check_row(row, &fault) && check_gap(job->state, row, &fault)))
            json_array_append(scans, as_scan(row));
        else
            report_error(job->report, row, fault);
    }
    return job_send(job, "import_results", scans, error);
}

const Kind results_kind = {
    .name = "results",
    .fields = {{.name = "serial", .required = true},
               {.name = "step", .option = "step", .type = FIELD_NAME, .required = true, .sparse = true},
               {.name = "result", .option = "result", .type = FIELD_RESULT},
               {.name = "station", .option = "station", .type = FIELD_NAME},
               {.name = "date", .type = FIELD_DAY, .vital = true},
               {.name = "time", .type = FIELD_CLOCK, .vital = true},
               {.name = "defect", .type = FIELD_DEFECT},
               {.name = "measurements", .type = FIELD_JSON},
               {.name = "event_kind", .type = FIELD_TEXT},
               {.name = "summary", .needs = "event_kind", .type = FIELD_TEXT}},
    .options = " step result station retests ",
    .max_rows = USUAL_MAX_ROWS,
    .measurements = "import_measurements",
    .heading = heading,
    .start = start,
    .take = take,
    .end = g_free,
};
