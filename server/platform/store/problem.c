#include "server/platform/store/problem.h"

typedef struct {
    json_t *members;
} ProblemPrivate;

static void problem_private_init(ProblemPrivate *own)
{
    own->members = NULL;
}

static void problem_private_copy(const ProblemPrivate *source, ProblemPrivate *copy)
{
    copy->members = json_deep_copy(source->members);
}

static void problem_private_clear(ProblemPrivate *own)
{
    json_decref(own->members);
}

G_DEFINE_EXTENDED_ERROR(Problem, problem)

static json_t *members_of(const GError *error)
{
    return error->domain == PROBLEM ? problem_get_private(error)->members : NULL;
}

void problem_set(GError **error, int status, const char *code, const char *format, ...)
{
    if (!error)
        return;
    va_list values;
    va_start(values, format);
    GError *problem = g_error_new_valist(PROBLEM, status, format, values);
    va_end(values);
    problem_get_private(problem)->members = json_pack("{ss}", "code", code);
    g_propagate_error(error, problem);
}

void problem_set_json(GError **error, json_t *document)
{
    problem_set(error, (int)json_integer_value(json_object_get(document, "status")), "", "%s",
                json_string_value(json_object_get(document, "detail")));
    if (error)
        json_object_update(members_of(*error), document);
}

void problem_add(GError **error, const char *name, json_t *value)
{
    json_object_set_new(error && *error ? members_of(*error) : NULL, name, value);
}

void problem_adopt(GError **error, int status, const char *code, GError *cause)
{
    problem_set(error, status, code, "%s", cause->message);
    g_error_free(cause);
}

int problem_status(const GError *error)
{
    return error->domain == PROBLEM ? error->code : 500;
}

const char *problem_code(const GError *error)
{
    const char *code = json_string_value(json_object_get(members_of(error), "code"));
    return code ? code : "internal_error";
}

json_t *problem_json(const GError *error)
{
    g_autofree char *detail = g_utf8_make_valid(error->message, -1);
    json_t *document = json_pack("{si ss ss}", "status", problem_status(error), "code", problem_code(error),
                                 "detail", detail);
    json_object_update_missing(document, members_of(error));
    return document;
}
