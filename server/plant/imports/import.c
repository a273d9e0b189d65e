#include "server/plant/imports/import.h"

#include "server/plant/imports/cells.h"
#include "server/plant/imports/doubts.h"
#include "server/plant/imports/profile.h"
#include "server/plant/products/catalog.h"

#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_BYTES = 1 << 20 };

static void report_notices(Report *report, const TableReader *reader)
{
    g_auto(GStrv) notices = table_reader_notices(reader);
    for (char **notice = notices; *notice; notice++)
        report_warn(report, "Lotmark %s.", *notice);
}

static bool survey_rows(Cells *cells, TableReader *reader, GError **error)
{
    Report *report = cells->job->report;
    g_autoptr(Doubts) doubts = doubts_new(cells);
    for (const TableRow *row; (row = table_reader_next(reader, error));) {
        if (++report->done > cells->kind->max_rows) {
            problem_set(error, 413, "file_too_large",
                        "An import of %s takes at most %" G_GINT64_FORMAT " rows; split the file.",
                        cells->kind->name, cells->kind->max_rows);
            return false;
        }
        cells_survey(cells, row);
        if (!cells->kind->unrelated_columns)
            doubts_survey(doubts, row);
        if (!report_tick(report, error))
            return false;
    }
    report->rows = report->done;
    report->done = 0;
    report_notices(report, reader);
    return !*error && doubts_settle(doubts, reader, error) && cells_settle(cells, error);
}

static bool take_rows(const Kind *kind, Job *job, json_t *rows, GError **error)
{
    if (job->dry && !job_settle(job, error))
        return false;
    json_auto_t *covered =
        job->dry ? db_callf(job->db, "rehearsal_cover", error, "{sO}", "rows", rows) : json_true();
    return covered && kind->take(job, rows, error);
}

static bool apply_rows(Cells *cells, Job *job, TableReader *reader, GError **error)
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
        if (!take_rows(cells->kind, job, chunk, error) || !report_tick(job->report, error))
            return false;
        json_array_clear(chunk);
        bytes = 0;
    }
    return !*error && take_rows(cells->kind, job, chunk, error);
}

/* See import_rehearsal.sql. */
static bool rehearse(Db *db, GError **error)
{
    db_retire(db);
    json_auto_t *begun =
        db_run(db, "savepoint dry_run", error) ? db_call(db, "rehearsal_begin", NULL, error) : NULL;
    return begun != NULL;
}

/* A zero may be the second half of a line end in UTF-16. */
static bool lacks_line_end(int file)
{
    struct stat state;
    char last = 0;
    return fstat(file, &state) == 0 && pread(file, &last, 1, state.st_size - 1) == 1 && !strchr("\r\n", last);
}

static bool read_file(const Kind *kind, Job *job, int file, GError **error)
{
    g_auto(Columns) columns = {0};
    g_autoptr(TableReader) reader = columns_open(kind, job, file, &columns, error);
    if (!reader)
        return false;
    g_auto(Cells) cells = {.kind = kind, .job = job, .columns = &columns};
    cells.unended = table_reader_separator(reader) && lacks_line_end(file);
    bool bound = columns_bind(kind, job, reader, &columns, error);
    columns_report(kind, job, reader, &columns);
    if (!bound || !cells_start(&cells, reader, error) || !survey_rows(&cells, reader, error) ||
        !report_phase(job->report, "checking", error) || (job->dry && !rehearse(job->db, error)))
        return false;

    g_auto(Columns) same = {0};
    g_clear_pointer(&reader, table_reader_free);
    reader = columns_open(kind, job, file, &same, error);
    if (!reader)
        return false;
    cells_restart(&cells, reader);
    job->timed = cells.timed;
    job->state = kind->start ? kind->start() : NULL;
    bool applied = apply_rows(&cells, job, reader, error);
    bool done = job_settle(job, applied ? error : NULL) && applied &&
                (!kind->finish || (report_phase(job->report, "storing", error) && kind->finish(job, error)));
    if (kind->end)
        kind->end(job->state);
    return done;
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

static bool has_needed_option(const Kind *kind, json_t *args, GError **error)
{
    if (!kind->needs_option || member_text(args, kind->needs_option))
        return true;
    problem_set(error, 422, "invalid_option", "This import needs --%s.", kind->needs_option);
    return false;
}

json_t *import_run(Store *store, Db *db, const char *actor, json_t *given, int file, GError **error)
{
    g_autoptr(Words) words = NULL;
    json_auto_t *args = profile_apply(db, given, &words, error);
    if (!args)
        return NULL;
    g_autofree char *fresh_id = g_uuid_string_random();
    g_auto(Report) report = {0};
    report_init(&report, store, member_text(args, "id") ? member_text(args, "id") : fresh_id);
    Job job = {.db = db, .args = args, .words = words, .report = &report};
    job.dry = json_is_true(json_object_get(args, "dry_run"));
    const Kind *kind = kind_choose(args, error);
    if (!kind || !has_needed_option(kind, args, error) || !begin(&job, actor, error))
        return NULL;

    GError *refusal = NULL;
    if (!read_file(kind, &job, file, &refusal))
        return refuse(&report, report_problem(refusal), error);
    if (report.bad) {
        problem_set(&refusal, report.bad_input ? 422 : 409, "bad_rows",
                    "%" G_GINT64_FORMAT " of %" G_GINT64_FORMAT " rows %s bad. Nothing was imported.",
                    report.bad, report.rows, report.bad == 1 ? "is" : "are");
        return refuse(&report, refusal, error);
    }
    if (job.dry && !db_run(db, "rollback to dry_run", error))
        return NULL;
    return report_close(&report, db, job.dry ? "checked" : "done", error);
}
