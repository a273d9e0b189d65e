#include "server/plant/imports/kind.h"

static const Kind *const kinds[] = {&serials_kind, &results_kind, &components_kind,
                                    &packing_kind, &receipt_kind, &chamber_kind};

const Kind *kind_choose(json_t *args, GError **error)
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

int kind_field(const Kind *kind, const char *name)
{
    for (int i = 0; kind->fields[i].name; i++)
        if (g_str_equal(kind->fields[i].name, name))
            return i;
    return -1;
}

const char *field_meanings(const Field *field)
{
    return field->meanings ? field->meanings : field->name;
}

bool job_send(Job *job, const char *function, json_t *rows, GError **error)
{
    json_auto_t *args = json_pack("{sO sO}", "rows", rows, "options", job->args);
    /* The database is idle between two calls, so the new rows are written before that, and the old freed
     * after. */
    g_autofree char *text = json_dumps(args, JSON_STYLE);
    json_auto_t *earlier G_GNUC_UNUSED = json_incref(job->sent);
    if (!job_settle(job, error) || !db_send(job->db, function, text, error))
        return false;
    job->sent = json_incref(args);
    return true;
}

bool job_apply(Job *job, const char *function, json_t *rows, GError **error)
{
    return job_send(job, function, rows, error) && job_settle(job, error);
}

bool job_settle(Job *job, GError **error)
{
    json_auto_t *args = g_steal_pointer(&job->sent);
    if (!args)
        return true;
    json_auto_t *outcome = db_receive(job->db, args, error);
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
