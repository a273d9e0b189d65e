#include "server/plant/imports/report.h"

#include "barcode/error.h"
#include "barcode/scan.h"

enum { MOST_WARNINGS = 20, ERRORS_PER_CALL = 1000, TICK_US = 250000 };

void report_init(Report *report, Store *store, const char *id)
{
    g_autoptr(GDate) today = g_date_new();
    /* A day ahead is today in any zone. */
    g_date_set_time_t(today, time(NULL));
    g_date_add_days(today, 1);
    *report = (Report){.store = store,
                       .id = id,
                       .decoded = lm_decoded_new(today, NULL),
                       .phase = "reading",
                       .rows = -1,
                       .details = json_pack("{s{} s[] s[]}", "columns", "ignored_columns", "warnings"),
                       .unsent = json_array(),
                       .sent_at = g_get_monotonic_time()};
}

void report_clear(Report *report)
{
    g_clear_pointer(&report->catalog, lm_catalog_unref);
    g_clear_pointer(&report->decoded, lm_decoded_free);
    json_decref(report->details);
    json_decref(report->unsent);
}

bool report_is_serial(const char *text, void *user)
{
    Report *report = user;
    g_autofree char *code = lm_scan_clean(text, NULL);
    g_autoptr(GError) error = NULL;
    return code && (lm_catalog_decode(report->catalog, code, report->decoded, &error) ||
                    error->code == LM_ERROR_AMBIGUOUS);
}

void report_refusal(Report *report, json_t *problem)
{
    const char *serial = json_string_value(json_object_get(problem, "serial"));
    json_int_t status = json_integer_value(json_object_get(problem, "status"));
    json_t *entry = json_pack("{sO sO sO ss*}", "row", json_object_get(problem, "row"), "code",
                              json_object_get(problem, "code"), "detail", json_object_get(problem, "detail"),
                              "serial", serial);
    if (serial && status != 409 && !report_is_serial(serial, report)) {
        g_autofree char *cause = table_lost_zeros(&(TableCell){.text = serial, .length = strlen(serial)},
                                                  report_is_serial, report);
        if (cause)
            json_object_update_new(entry,
                                   json_pack("{ss ss+}", "code", "damaged_cell", "detail", cause, "."));
    }
    json_array_append_new(report->unsent, entry);
    report->bad++;
    report->bad_input |= status != 409;
}

void report_error(Report *report, json_t *row, const GError *error)
{
    json_auto_t *problem = problem_json(error);
    json_object_set(problem, "row", json_object_get(row, "row"));
    json_object_set(problem, "serial", json_object_get(row, "serial"));
    report_refusal(report, problem);
}

void report_warn(Report *report, const char *format, ...)
{
    json_t *warnings = json_object_get(report->details, "warnings");
    if (json_array_size(warnings) == MOST_WARNINGS)
        json_array_append_new(warnings, json_string("Further warnings are left out."));
    if (json_array_size(warnings) > MOST_WARNINGS)
        return;
    va_list values;
    va_start(values, format);
    json_array_append_new(warnings, json_vsprintf(format, values));
    va_end(values);
}

static json_t *store(Report *report, Db *db, const char *state, GError **error)
{
    json_auto_t *args =
        json_pack("{ss ss ss sI sI sI sI sI sO so}", "id", report->id, "state", state, "phase", report->phase,
                  "rows_done", (json_int_t)report->done, "added", (json_int_t)report->added, "unchanged",
                  (json_int_t)report->unchanged, "skipped", (json_int_t)report->skipped, "bad",
                  (json_int_t)report->bad, "details", report->details, "errors", report->unsent);
    if (report->rows >= 0)
        json_object_set_new(args, "rows", json_integer(report->rows));
    report->unsent = json_array();
    report->sent_at = g_get_monotonic_time();
    return db ? db_call(db, "import_update", args, error)
              : store_call(report->store, LANE_LINE, "import_update", args, error);
}

bool report_phase(Report *report, const char *phase, GError **error)
{
    report->phase = phase;
    json_auto_t *stored = store(report, NULL, "running", error);
    return stored != NULL;
}

bool report_tick(Report *report, GError **error)
{
    if (json_array_size(report->unsent) < ERRORS_PER_CALL &&
        g_get_monotonic_time() - report->sent_at < TICK_US)
        return true;
    return report_phase(report, report->phase, error);
}

json_t *report_close(Report *report, Db *db, const char *state, GError **error)
{
    return store(report, db, state, error);
}

GError *report_problem(GError *cause)
{
    static const struct {
        int status;
        const char *code;
    } problems[] = {[TABLE_ERROR_IO] = {503, "unavailable"},
                    [TABLE_ERROR_OPTION] = {422, "invalid_option"},
                    [TABLE_ERROR_MALFORMED] = {422, "unreadable_file"},
                    [TABLE_ERROR_UNCLEAR] = {422, "unclear_file"},
                    [TABLE_ERROR_MISSING] = {422, "missing_column"},
                    [TABLE_ERROR_LIMIT] = {413, "file_too_large"}};
    if (cause->domain != TABLE_ERROR)
        return cause;
    GError *problem = NULL;
    problem_set(&problem, problems[cause->code].status, problems[cause->code].code, "%c%s.",
                g_ascii_toupper(*cause->message), cause->message + 1);
    g_error_free(cause);
    return problem;
}
