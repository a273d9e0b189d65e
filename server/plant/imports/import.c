#include "server/plant/imports/import.h"

#include "server/plant/imports/cells.h"
#include "server/plant/products/catalog.h"

enum { CHUNK_BYTES = 1 << 20 };

static const Kind *const kinds[] = {&serials_kind, &results_kind, &components_kind, &packing_kind};

/* Refuses an option that only other kinds take, which would otherwise be dropped silently. */
static const Kind *choose_kind(json_t *args, GError **error)
{
    const Kind *kind = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (g_str_equal(kinds[i]->name, member_text(args, "kind")))
            kind = kinds[i];
    g_assert(kind);
    const char *name;
    json_t *value;
    json_object_foreach(args, name, value) {
        g_autofree char *word = g_strdup_printf(" %s ", name);
        for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
            if (strstr(kinds[i]->options, word) && !strstr(kind->options, word)) {
                problem_set(error, 422, "invalid_option", "%s is for an import of %s, not of %s.", name,
                            kinds[i]->name, kind->name);
                return NULL;
            }
    }
    return kind;
}

static bool survey_rows(Cells *cells, TableReader *reader, GError **error)
{
    Report *report = cells->job->report;
    for (const TableRow *row; (row = table_reader_next(reader, error));) {
        if (++report->done > cells->kind->max_rows) {
            problem_set(error, 413, "file_too_large",
                        "An import of %s takes at most %" G_GINT64_FORMAT " rows; split the file.",
                        cells->kind->name, cells->kind->max_rows);
            return false;
        }
        if (!cells_survey(cells, row, error) || !report_tick(report, error))
            return false;
    }
    report->rows = report->done;
    report->done = 0;
    return !*error && cells_settle(cells, error);
}

static bool apply_rows(const Cells *cells, Job *job, TableReader *reader, GError **error)
{
    json_auto_t *chunk = json_array();
    size_t bytes = 0;
    for (const TableRow *row; (row = table_reader_next(reader, error));) {
        json_auto_t *object = json_pack("{sI}", "row", (json_int_t)row->number);
        g_autoptr(GError) fault = NULL;
        if (cells_read(cells, row, object, &fault))
            json_array_append(chunk, object);
        else
            report_error(job->report, object, fault);
        for (size_t i = 0; i < row->count; i++)
            bytes += row->cells[i].length;
        if (++job->report->done % CHUNK_ROWS && bytes < CHUNK_BYTES)
            continue;
        if (!cells->kind->take(job, chunk, error) || !report_tick(job->report, error))
            return false;
        json_array_clear(chunk);
        bytes = 0;
    }
    return !*error && cells->kind->take(job, chunk, error);
}

static bool read_file(const Kind *kind, Job *job, int file, GError **error)
{
    g_auto(Columns) columns = {0};
    g_autoptr(TableReader) reader = columns_open(kind, job, file, &columns, error);
    Cells cells = {.kind = kind, .job = job, .columns = &columns};
    if (!reader || !columns_bind(kind, job, reader, &columns, error) || !cells_start(&cells, reader, error) ||
        !survey_rows(&cells, reader, error) || !report_phase(job->report, "checking", error))
        return false;

    g_auto(Columns) same = {0};
    g_clear_pointer(&reader, table_reader_free);
    reader = columns_open(kind, job, file, &same, error);
    if (!reader)
        return false;
    cells.header = table_reader_header(reader);
    job->state = kind->start ? kind->start() : NULL;
    bool done = apply_rows(&cells, job, reader, error) &&
                (!kind->finish || (report_phase(job->report, "storing", error) && kind->finish(job, error)));
    if (kind->end)
        kind->end(job->state);
    return done;
}

/* Takes over the table reader's error. */
static GError *as_problem(GError *cause)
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

/* Takes over `refusal`. */
static json_t *refuse(Report *report, GError *refusal, GError **error)
{
    if (problem_status(refusal) < 500) {
        json_object_set_new(report->details, "detail", json_string(refusal->message));
        json_t *record = report_close(report, NULL, "refused", error);
        if (!record) {
            g_error_free(refusal);
            return NULL;
        }
        problem_add(&refusal, "import", record);
    }
    g_propagate_error(error, refusal);
    return NULL;
}

static bool begin(Job *job, const char *actor, GError **error)
{
    json_auto_t *entry = json_pack("{ss ss sO}", "id", job->report->id, "actor", actor, "options", job->args);
    json_auto_t *locked = db_call(job->db, "import_lock", entry, error);
    json_auto_t *begun =
        locked ? store_call(job->report->store, LANE_LINE, "import_begin", entry, error) : NULL;
    job->report->catalog = begun ? catalog_load(job->db, error) : NULL;
    return job->report->catalog != NULL;
}

json_t *import_run(Store *store, Db *db, const char *actor, json_t *args, int file, GError **error)
{
    g_autofree char *fresh_id = g_uuid_string_random();
    g_auto(Report) report = {0};
    report_init(&report, store, member_text(args, "id") ? member_text(args, "id") : fresh_id);
    Job job = {.db = db, .args = args, .report = &report};
    bool dry = json_is_true(json_object_get(args, "dry_run"));
    const Kind *kind = choose_kind(args, error);
    if (!kind || !begin(&job, actor, error) || (dry && !db_run(db, "savepoint dry_run", error)))
        return NULL;

    GError *refusal = NULL;
    if (!read_file(kind, &job, file, &refusal))
        return refuse(&report, as_problem(refusal), error);
    if (report.bad) {
        problem_set(&refusal, report.bad_input ? 422 : 409, "bad_rows",
                    "%" G_GINT64_FORMAT " of %" G_GINT64_FORMAT " rows %s bad. Nothing was imported.",
                    report.bad, report.rows, report.bad == 1 ? "is" : "are");
        return refuse(&report, refusal, error);
    }
    if (dry && !db_run(db, "rollback to dry_run", error))
        return NULL;
    return report_close(&report, db, dry ? "checked" : "done", error);
}
