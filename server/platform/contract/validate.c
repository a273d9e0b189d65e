#include "server/platform/contract/validate.h"

#include "server/platform/contract/code.h"
#include "server/platform/contract/component.h"
#include "server/platform/contract/openapi.h"
#include "server/platform/store/db.h"

#define DEFAULT_MAX_LENGTH 500
#define MAX_DEPTH 16
#define LARGEST_EXACT 9e15

typedef struct {
    GString *path;
    int depth;
    json_t *warnings;
    GError **error;
} Check;

static bool check_value(Check *check, json_t *schema, json_t *value);

G_GNUC_PRINTF(2, 3) static bool fail(Check *check, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *what = g_strdup_vprintf(format, values);
    va_end(values);
    problem_set(check->error, 422, "invalid_request", "%s %s.",
                check->path->len ? check->path->str : "The body", what);
    problem_add(check->error, "field", json_string(check->path->str));
    return false;
}

/* An array's items or an object's names, with commas between. */
static char *listed(json_t *values)
{
    GString *text = g_string_new(NULL);
    const char *key;
    size_t index;
    json_t *value;
    json_array_foreach(values, index, value) {
        g_autofree char *dumped = json_dumps(value, JSON_STYLE);
        g_string_append_printf(text, "%s%s", text->len ? ", " : "",
                               json_is_string(value) ? json_string_value(value) : dumped);
    }
    json_object_foreach(values, key, value)
        g_string_append_printf(text, "%s%s", text->len ? ", " : "", key);
    return g_string_free(text, FALSE);
}

static bool array_has(json_t *array, json_t *wanted, size_t before)
{
    for (size_t i = 0; i < before; i++)
        if (json_equal(json_array_get(array, i), wanted))
            return true;
    return false;
}

bool validate_allows(json_t *schema, const char *type)
{
    json_t *types = json_object_get(schema, "type");
    size_t index;
    json_t *each;
    json_array_foreach(types, index, each)
        if (g_str_equal(json_string_value(each), type))
            return true;
    return g_strcmp0(json_string_value(types), type) == 0;
}

static bool check_type(Check *check, json_t *schema, json_t *value)
{
    static const char *const TYPES[] = {
        [JSON_OBJECT] = "object",   [JSON_ARRAY] = "array", [JSON_STRING] = "string",
        [JSON_INTEGER] = "integer", [JSON_REAL] = "number", [JSON_TRUE] = "boolean",
        [JSON_FALSE] = "boolean",   [JSON_NULL] = "null"};
    json_t *types = json_object_get(schema, "type");
    if (!types || validate_allows(schema, TYPES[json_typeof(value)]) ||
        (json_is_integer(value) && validate_allows(schema, "number")))
        return true;
    g_autofree char *wanted = json_is_string(types) ? g_strdup(json_string_value(types)) : listed(types);
    return fail(check, "must be of type %s, and is of type %s", wanted, TYPES[json_typeof(value)]);
}

/* JSON Schema counts 24.0 as an integer, and some programs write every number so. The functions behind take
 * only 24. */
static bool stands_for_integer(json_t *schema, json_t *value)
{
    double number = json_real_value(value);
    return json_is_real(value) && ABS(number) < LARGEST_EXACT && number == (double)(json_int_t)number &&
           validate_allows(openapi_resolve(schema), "integer") &&
           !validate_allows(openapi_resolve(schema), "number");
}

static json_t *integer_of(json_t *real)
{
    return json_integer((json_int_t)json_real_value(real));
}

static bool check_bounds(Check *check, json_t *schema, const char *low, const char *high, double found,
                         const char *unit)
{
    json_t *least = json_object_get(schema, low);
    json_t *most = json_object_get(schema, high);
    const char *verb = *unit ? "have" : "be";
    if (least && found < json_number_value(least))
        return *unit && found == 0 ? fail(check, "must not be empty")
                                   : fail(check, "must %s at least %.15g%s, not %.15g", verb,
                                          json_number_value(least), unit, found);
    if (most && found > json_number_value(most))
        return fail(check, "must %s at most %.15g%s, not %.15g", verb, json_number_value(most), unit, found);
    return true;
}

static bool is_date(const char *text)
{
    g_autofree char *midnight = g_strconcat(text, "T00:00:00Z", NULL);
    g_autoptr(GDateTime) parsed = g_date_time_new_from_iso8601(midnight, NULL);
    return parsed && strlen(text) == strlen("2009-03-15") && text[7] == '-' && g_ascii_isdigit(text[5]);
}

/* Without an offset, the database reads a time in the plant's zone. */
static bool is_time(const char *text)
{
    g_autofree char *date = g_strndup(text, strlen("2009-03-15"));
    g_autofree char *with_seconds =
        g_strconcat(text, strlen(text) == strlen("2009-03-15T08:30") ? ":00" : "", NULL);
    g_autoptr(GTimeZone) zone = g_time_zone_new_utc();
    g_autoptr(GDateTime) parsed = g_date_time_new_from_iso8601(with_seconds, zone);
    return parsed && is_date(date);
}

/* An id that is kept as it is given. A scan of it must give its letters and digits. */
static bool check_own_id(Check *check, const char *text)
{
    g_autofree char *code = code_clean(text, strlen(text), NULL, check->error);
    size_t kept = 0;
    for (const char *at = text; *at; at++)
        kept += g_ascii_isalnum(*at);
    return code &&
           (strlen(code) == kept || fail(check, "would be scanned as a label for %s. Give another id", code));
}

static bool check_format(Check *check, const char *format, json_t *value)
{
    const char *text = json_string_value(value);
    if (g_str_equal(format, "code")) {
        g_autofree char *code = code_clean(text, json_string_length(value), check->warnings, check->error);
        return code && json_string_set(value, code) == 0;
    }
    if (g_str_equal(format, "own-id"))
        return check_own_id(check, text);
    if (g_str_has_prefix(format, "component")) {
        const char *wanted = strchr(format, '-');
        return component_clean_text(value, wanted ? wanted + 1 : NULL, check->warnings, check->error);
    }
    if (g_str_equal(format, "date") && !is_date(text))
        return fail(check, "must be a date such as 2009-03-15, not \"%s\"", text);
    if (g_str_equal(format, "date-time") && !is_time(text))
        return fail(check, "must be a time such as 2009-03-15T08:30:00+09:00, not \"%s\"", text);
    if (g_str_equal(format, "date-or-time") && !is_date(text) && !is_time(text))
        return fail(check,
                    "must be a date such as 2009-03-15, or a time such as 2009-03-15T08:30:00Z, not \"%s\"",
                    text);
    return true;
}

static bool check_string(Check *check, json_t *schema, json_t *value)
{
    const char *text = json_string_value(value);
    glong length = g_utf8_strlen(text, -1);
    if (length > DEFAULT_MAX_LENGTH && !json_object_get(schema, "maxLength"))
        return fail(check, "must have at most %d characters, not %ld", DEFAULT_MAX_LENGTH, length);
    if (!check_bounds(check, schema, "minLength", "maxLength", (double)length, " characters"))
        return false;
    const char *pattern = json_string_value(json_object_get(schema, "pattern"));
    if (pattern && !g_regex_match(openapi_pattern(pattern), text, 0, NULL)) {
        const char *rule = json_string_value(json_object_get(schema, "x-rule"));
        return fail(check, "must %s%s, and is \"%s\"", rule ? "" : "match ", rule ? rule : pattern, text);
    }
    const char *format = json_string_value(json_object_get(schema, "format"));
    return !format || check_format(check, format, value);
}

static bool check_array(Check *check, json_t *schema, json_t *array)
{
    if (!check_bounds(check, schema, "minItems", "maxItems", (double)json_array_size(array), " items"))
        return false;
    bool unique = json_is_true(json_object_get(schema, "uniqueItems"));
    size_t end = check->path->len;
    size_t index;
    json_t *item, *rule = json_object_get(schema, "items");
    json_array_foreach(array, index, item) {
        g_string_append_printf(check->path, "[%zu]", index);
        if (stands_for_integer(rule, item))
            json_array_set_new(array, index, item = integer_of(item));
        if (!check_value(check, rule, item))
            return false;
        if (unique && array_has(array, item, index))
            return fail(check, "repeats an earlier item");
        g_string_truncate(check->path, end);
    }
    return true;
}

json_t *validate_member_schema(json_t *schema, const char *member)
{
    json_t *found = json_object_get(json_object_get(schema, "properties"), member);
    if (found)
        return openapi_resolve(found);
    const char *pattern;
    json_object_foreach(json_object_get(schema, "patternProperties"), pattern, found)
        if (g_regex_match(openapi_pattern(pattern), member, 0, NULL))
            return openapi_resolve(found);
    found = json_object_get(schema, "additionalProperties");
    return json_is_object(found) ? openapi_resolve(found) : NULL;
}

static void enter(Check *check, const char *member)
{
    g_string_append(g_string_append(check->path, check->path->len ? "." : ""), member);
}

static bool check_member(Check *check, json_t *schema, const char *name, json_t *object)
{
    if (strlen(name) > 100)
        return fail(check, "has a name of more than 100 characters");
    size_t end = check->path->len;
    enter(check, name);
    json_t *name_rule = json_object_get(schema, "propertyNames");
    json_auto_t *name_text = name_rule ? json_string(name) : NULL;
    if (name_rule && !check_value(check, name_rule, name_text))
        return false;
    json_t *rule = validate_member_schema(schema, name);
    if (!rule && (json_is_false(json_object_get(schema, "additionalProperties")) ||
                  json_is_true(json_object_get(schema, "x-closed")))) {
        g_autofree char *known = listed(json_object_get(schema, "properties"));
        return fail(check, "is not known here. Known: %s", *known ? known : "nothing");
    }
    json_t *member = json_object_get(object, name);
    if (stands_for_integer(rule, member))
        json_object_set_new(object, name, member = integer_of(member));
    if (!check_value(check, rule, member))
        return false;
    g_string_truncate(check->path, end);
    return true;
}

static bool check_object(Check *check, json_t *schema, json_t *object)
{
    if (!check_bounds(check, schema, "minProperties", "maxProperties", (double)json_object_size(object),
                      " members"))
        return false;
    const char *name;
    void *next;
    json_t *member;
    json_t *properties = json_object_get(schema, "properties");
    json_object_foreach_safe(object, next, name, member) {
        if (json_is_null(member) && json_object_get(properties, name))
            json_object_del(object, name);
        else if (!check_member(check, schema, name, object))
            return false;
    }
    json_object_foreach(properties, name, member) {
        json_t *usual = json_object_get(openapi_resolve(member), "default");
        if (usual && !json_object_get(object, name))
            json_object_set_new(object, name, json_deep_copy(usual));
    }
    size_t index;
    json_array_foreach(json_object_get(schema, "required"), index, member)
        if (!json_object_get(object, json_string_value(member))) {
            enter(check, json_string_value(member));
            return fail(check, "is missing");
        }
    return !json_object_get(schema, "x-component") || component_clean(object, check->warnings, check->error);
}

static bool check_value(Check *check, json_t *schema, json_t *value)
{
    schema = openapi_resolve(schema);
    if (!check_type(check, schema, value))
        return false;
    json_t *choices = json_object_get(schema, "enum");
    if (choices && !array_has(choices, value, json_array_size(choices))) {
        g_autofree char *list = listed(choices);
        return fail(check, "must be one of %s", list);
    }
    if (json_is_string(value))
        return check_string(check, schema, value);
    if (json_is_number(value))
        return check_bounds(check, schema, "minimum", "maximum", json_number_value(value), "");
    if (!json_is_array(value) && !json_is_object(value))
        return true;
    if (++check->depth > MAX_DEPTH)
        return fail(check, "is nested more than %d deep", MAX_DEPTH);
    bool ok = json_is_array(value) ? check_array(check, schema, value) : check_object(check, schema, value);
    check->depth--;
    return ok;
}

bool validate(json_t *schema, json_t *value, const char *name, json_t *warnings, GError **error)
{
    g_autoptr(GString) path = g_string_new(name);
    Check check = {.path = path, .warnings = warnings, .error = error};
    return check_value(&check, schema, value);
}
