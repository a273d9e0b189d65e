#include "server/plant/labels/records.h"

#include "server/plant/labels/data.h"
#include "server/plant/labels/templates.h"
#include "server/platform/contract/member.h"

void label_problem(GError **error, GError *cause)
{
    static const char *const codes[] = {
        [LABEL_ERROR_TEMPLATE] = "invalid_template",
        [LABEL_ERROR_DATA] = "label_does_not_fit",
        [LABEL_ERROR_FIT] = "label_does_not_fit",
        [LABEL_ERROR_SETTINGS] = "invalid_request",
    };
    problem_adopt(error, 422, codes[cause->code], cause);
}

static json_t *document_of(Db *db, const char *kind, const char *id, int version, GError **error)
{
    return db_callf(db, "document_get", error, "{ss ss so*}", "kind", kind, "id", id, "version",
                    version ? json_integer(version) : NULL);
}

json_t *label_template_load(Db *db, const char *id, int version, GError **error)
{
    json_auto_t *document = document_of(db, "template", id, version, error);
    return json_incref(json_object_get(document, "definition"));
}

static bool check_kind(json_t *template, const char *id, const char *kind, GError **error)
{
    GError *cause = NULL;
    if (label_template_suits(template, id, kind, &cause))
        return true;
    problem_adopt(error, 422, "wrong_template", cause);
    return false;
}

json_t *label_template_load_for(Db *db, const char *id, const char *kind, GError **error)
{
    json_auto_t *template = label_template_load(db, id, 0, error);
    return template && check_kind(template, id, kind, error) ? json_incref(template) : NULL;
}

bool label_templates_exist(Db *db, json_t *product, GError **error)
{
    const char *kind;
    json_t *id;
    json_object_foreach(json_object_get(product, "labels"), kind, id) {
        g_autoptr(GError) cause = NULL;
        json_auto_t *template = label_template_load_for(db, json_string_value(id), kind, &cause);
        if (template)
            continue;
        /* It is the body that is wrong here, and not the path. */
        int status = problem_status(cause) == 404 ? 422 : problem_status(cause);
        problem_set(error, status, problem_code(cause), "labels.%s: %s", kind, cause->message);
        return false;
    }
    return true;
}

/* A version, or for 0 the latest, read once for a batch. `known` owns it. */
static json_t *remembered(Db *db, json_t *known, const char *kind, const char *id, int version,
                          GError **error)
{
    g_autofree char *key = g_strdup_printf("%s %d %s", kind, version, id);
    if (!json_object_get(known, key))
        json_object_set_new(known, key, document_of(db, kind, id, version, error));
    return json_object_get(known, key);
}

static json_t *product_of(Db *db, json_t *known, json_t *facts, int version, GError **error)
{
    return json_object_get(remembered(db, known, "product", member_text(facts, "product"), version, error),
                           "definition");
}

/* What a label says is as built. A container's facts hold that themselves, since its lots may differ. */
static json_t *product_as_built(Db *db, json_t *known, json_t *facts, GError **error)
{
    json_t *merged = json_object_get(facts, "as_built");
    int version = (int)json_integer_value(json_object_get(facts, "product_version"));
    return json_is_object(merged) ? merged : product_of(db, known, facts, version, error);
}

static json_t *record_of(Db *db, json_t *known, json_t *facts, const char *template_id, GError **error)
{
    const char *kind = member_text(facts, json_object_get(facts, "label") ? "label" : "kind");
    json_t *today = product_of(db, known, facts, 0, error);
    json_t *product = today ? product_as_built(db, known, facts, error) : NULL;
    if (!product)
        return NULL;
    const char *id = template_id ? template_id : member_text(json_object_get(facts, "templates"), kind);
    id = id ? id : label_template_id(today, kind);
    json_t *template = remembered(db, known, "template", id, 0, error);
    if (!template || !check_kind(json_object_get(template, "definition"), id, kind, error))
        return NULL;
    json_t *data = g_str_equal(kind, "module") ? label_data_module(product, facts)
                                               : label_data_container(product, facts);
    return json_pack("{sO ss ss sO so}", "code", json_object_get(facts, "code"), "kind", kind, "template", id,
                     "template_version", json_object_get(template, "version"), "data", data);
}

json_t *labels_for_codes(Db *db, json_t *codes, json_t *options, GError **error)
{
    json_auto_t *all_facts =
        db_callf(db, "label_facts", error, "{sO sO* sO*}", "codes", codes, "shipping",
                 json_object_get(options, "shipping"), "customer", json_object_get(options, "customer"));
    const char *template = member_text(options, "template");
    json_auto_t *known = json_object();
    json_auto_t *records = json_array();
    size_t index;
    json_t *facts;
    json_array_foreach(all_facts, index, facts)
        if (json_array_append_new(records, record_of(db, known, facts, template, error)) != 0)
            return NULL;
    return all_facts ? json_incref(records) : NULL;
}
