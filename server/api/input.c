#include "server/api/input.h"

#include "server/platform/contract/openapi.h"
#include "server/platform/contract/validate.h"

static bool is_header(json_t *parameter)
{
    return g_str_equal(json_string_value(json_object_get(openapi_resolve(parameter), "in")), "header");
}

static bool has_parameters_in_url(json_t *operation)
{
    size_t index;
    json_t *parameter;
    json_array_foreach(json_object_get(operation, "parameters"), index, parameter)
        if (!is_header(parameter))
            return true;
    return false;
}

/* One object schema for an operation's parameters. An exploded object lends all its members. */
static json_t *parameters_schema(json_t *operation)
{
    json_t *schema = json_pack("{s{} s{} s[] sb}", "properties", "patternProperties", "required",
                               "additionalProperties", false);
    json_t *properties = json_object_get(schema, "properties");
    size_t index;
    json_t *parameter;
    json_array_foreach(json_object_get(operation, "parameters"), index, parameter) {
        parameter = openapi_resolve(parameter);
        json_t *name = json_object_get(parameter, "name");
        json_t *rule = openapi_resolve(json_object_get(parameter, "schema"));
        if (is_header(parameter))
            continue;
        if (validate_allows(rule, "object")) {
            json_object_update(properties, json_object_get(rule, "properties"));
            json_object_update(json_object_get(schema, "patternProperties"),
                               json_object_get(rule, "patternProperties"));
            continue;
        }
        json_object_set(properties, json_string_value(name), rule);
        if (json_is_true(json_object_get(parameter, "required")))
            json_array_append(json_object_get(schema, "required"), name);
    }
    return schema;
}

/* A parameter that takes a list is repeated. Takes over `value`. */
static bool add_parameter(json_t *schema, json_t *args, const char *name, json_t *value, GError **error)
{
    json_t *before = json_object_get(args, name);
    if (before && !validate_allows(validate_member_schema(schema, name), "array")) {
        json_decref(value);
        problem_set(error, 400, "invalid_query", "The query gives %s twice.", name);
        return false;
    }
    if (json_is_array(before))
        json_array_append_new(before, value);
    else
        json_object_set_new(args, name, before ? json_pack("[Oo]", before, value) : value);
    return true;
}

static bool read_query(const char *query, json_t *schema, json_t *args, GError **error)
{
    GUriParamsIter pairs;
    g_uri_params_iter_init(&pairs, query, -1, "&", G_URI_PARAMS_WWW_FORM);
    for (;;) {
        g_autofree char *name = NULL;
        g_autofree char *value = NULL;
        g_autoptr(GError) fault = NULL;
        if (!g_uri_params_iter_next(&pairs, &name, &value, &fault)) {
            if (fault)
                problem_set(error, 400, "invalid_query", "The query cannot be read: %s.", fault->message);
            return !fault;
        }
        json_t *text = json_string(value);
        if (!text)
            problem_set(error, 400, "invalid_query", "The query is not percent-encoded UTF-8.");
        if (!text || !add_parameter(schema, args, name, text, error))
            return false;
    }
}

/* A URL holds only text. What does not read as its type stays text, for the check to refuse. */
static void give_types(json_t *schema, json_t *args)
{
    const char *name;
    json_t *text;
    json_object_foreach(args, name, text) {
        json_t *rule = validate_member_schema(schema, name);
        if (!rule || validate_allows(rule, "string"))
            continue;
        json_t *typed = json_loads(json_string_value(text), JSON_DECODE_ANY, NULL);
        if (typed)
            json_object_set_new(args, name, typed);
    }
}

static bool read_parameters(Call *call, json_t *operation, GError **error)
{
    if (!*call->request->query && !has_parameters_in_url(operation))
        return true;
    json_auto_t *schema = parameters_schema(operation);
    if (!read_query(call->request->query, schema, call->args, error))
        return false;
    give_types(schema, call->args);
    return validate(schema, call->args, "", call->warnings, error);
}

static bool read_body(Call *call, json_t *schema, GError **error)
{
    const GString *text = call->request->body;
    size_t mark = g_str_has_prefix(text->str, "\xEF\xBB\xBF") ? 3 : 0;
    json_error_t fault = {0};
    json_auto_t *body = text->len
                            ? json_loadb(text->str + mark, text->len - mark, JSON_REJECT_DUPLICATES, &fault)
                            : json_object();
    if (!body) {
        problem_set(error, 400, "invalid_json", "The body is not JSON: line %d, column %d: %s.", fault.line,
                    fault.column,
                    json_error_code(&fault) == json_error_null_character ? "text may not hold U+0000"
                                                                         : fault.text);
        return false;
    }
    if (!validate(schema, body, "", call->warnings, error))
        return false;
    /* A stored document keeps its members apart from the path's. */
    if (json_is_true(json_object_get(openapi_resolve(schema), "x-document")))
        json_object_set(call->args, "definition", body);
    else
        json_object_update_missing(call->args, body);
    return true;
}

bool input_read(Call *call, GError **error)
{
    json_t *operation = openapi_operation(call->route->method, call->route->path);
    /* The pages are no part of the API, and take any query. */
    if (!operation)
        return true;
    json_t *content = json_object_get(json_object_get(operation, "requestBody"), "content");
    json_t *schema = json_object_get(json_object_get(content, "application/json"), "schema");
    return read_parameters(call, operation, error) &&
           (!schema || call->route->upload || read_body(call, schema, error));
}

bool input_check_parameters(const char *method, const char *path, json_t *args, GError **error)
{
    json_auto_t *schema = parameters_schema(openapi_operation(method, path));
    return validate(schema, args, "", NULL, error);
}
