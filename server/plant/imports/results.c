/* Test and measurement results: each row is a scan. */
#include "server/plant/imports/kind.h"
#include "server/platform/contract/openapi.h"
#include "server/platform/contract/validate.h"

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
        else if (!step || check_row(row, &fault))
            json_array_append(scans, row);
        else
            report_error(job->report, row, fault);
    }
    return job_apply(job, "import_results", scans, error);
}

const Kind results_kind = {
    .name = "results",
    .fields =
        {{.name = "serial", .required = true},
         {.name = "step",
          .headers = "step|step name|process|operation|공정|工序|製程",
          .option = "step",
          .type = FIELD_NAME,
          .required = true,
          .sparse = true},
         {.name = "result",
          .headers =
              "result|test result|pass fail|ok ng|verdict|judgement|judgment|judge|판정|결과|判定|結果|结果",
          .option = "result",
          .type = FIELD_RESULT},
         {.name = "station",
          .headers = "station|tester|equipment|machine",
          .option = "station",
          .type = FIELD_NAME},
         {.name = "date", .headers = "date|test date|tested on|날짜|일자|日期", .type = FIELD_DAY},
         {.name = "time",
          .headers = "time|at|timestamp|date time|test time|tested at|일시|시간|時間|时间",
          .type = FIELD_CLOCK},
         {.name = "defect", .headers = "defect|defect code", .type = FIELD_NAME},
         {.name = "measurements", .headers = "measurements", .type = FIELD_JSON},
         {.name = "summary", .headers = "summary", .type = FIELD_TEXT},
         {.name = "event_kind", .headers = "event kind", .type = FIELD_TEXT}},
    .options = " step result station ",
    .max_rows = USUAL_MAX_ROWS,
    .measured = true,
    .take = take,
};
