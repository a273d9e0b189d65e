#include "server/plant/imports/kind.h"

const char *member_text(json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

bool job_apply(Job *job, const char *function, json_t *rows, GError **error)
{
    json_auto_t *outcome = db_callf(job->db, function, error, "{sO sO}", "rows", rows, "options", job->args);
    if (!outcome)
        return false;
    job->report->added += json_integer_value(json_object_get(outcome, "added"));
    job->report->unchanged += json_integer_value(json_object_get(outcome, "unchanged"));
    size_t index;
    json_t *problem;
    json_array_foreach(json_object_get(outcome, "errors"), index, problem)
        report_refusal(job->report, problem);
    json_t *warning;
    json_array_foreach(json_object_get(outcome, "warnings"), index, warning)
        report_warn(job->report, "%s", json_string_value(warning));
    return true;
}
