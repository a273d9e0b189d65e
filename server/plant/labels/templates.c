#include "server/plant/labels/templates.h"

#include "printers/renderer.h"
#include "schemas/builtin.h"
#include "server/plant/labels/data.h"
#include "server/plant/labels/serials.h"
#include "server/plant/products/schemes.h"

const int label_checked_resolutions[] = {203, 300, 600, 0};

const char *label_template_id(json_t *product, const char *kind)
{
    const char *named = json_string_value(json_object_get(json_object_get(product, "labels"), kind));
    if (named)
        return named;
    bool dual = g_str_equal(kind, "module") && json_array_size(json_object_get(product, "serials")) > 1;
    return dual ? "module-dual" : kind;
}

const char *label_template_kind(json_t *template)
{
    const char *kind = json_string_value(json_object_get(template, "kind"));
    return kind ? kind : "module";
}

bool label_template_suits(json_t *template, const char *id, const char *kind, GError **error)
{
    const char *own = label_template_kind(template);
    return g_str_equal(own, kind) || g_str_equal(own, "other") ||
           label_fail(error, LABEL_ERROR_DATA, "the template %s is for a %s label, not for a %s label", id,
                      own, kind);
}

static json_t *numbered(const char *prefix, int first, int count)
{
    json_t *codes = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(codes, json_sprintf("%s%08d", prefix, first + i));
    return codes;
}

static const char sample_product[] = "LC320WUD-SBA1";

/* The product is given a second serial, so that every placeholder has a value. */
static json_t *sample_module(json_t *definition)
{
    GDate day = {0};
    g_date_set_dmy(&day, 15, G_DATE_OCTOBER, 2009);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&day, NULL);
    json_array_append_new(json_object_get(definition, "serials"),
                          json_pack("{ss}", "scheme", "cmo-customer"));
    json_auto_t *serials = json_pack("[ss]", "3209A00000042", "CM22Z11A6CTN3TNB9AF0007");
    LabelProduct product = {.id = sample_product, .definition = definition, .schemes = schemes_builtin()};
    json_t *data = label_serials_data(&product, serials, decoded);
    json_object_del(data, "flags");
    json_object_update_new(data, json_pack("{ss ss}", "lot", "LT00000001", "date", "2009-10-15"));
    return data;
}

static void add_sample_customer(json_t *object)
{
    json_object_update_new(object, json_pack("{ss ss}", "customer", "Example Monitors", "address",
                                             "2 Harbour Street\nRotterdam, Netherlands"));
}

json_t *label_sample_container(const char *product, json_t *definition, const char *kind)
{
    json_auto_t *container = NULL;
    if (g_str_equal(kind, "box"))
        container = json_pack("{ss ss si si so}", "kind", "box", "id", "BX00000001", "capacity", 6,
                              "quantity", 6, "serials", numbered("3209A", 42, 6));
    else
        container = json_pack("{ss ss si si so ss}", "kind", "pallet", "id", "PL00000001", "capacity", 4,
                              "quantity", 24, "boxes", numbered("BX", 1, 4), "sscc", "006141410000000012");
    json_object_update_new(
        container, json_pack("{ss s[s] ss}", "product", product, "lots", "LT00000001", "date", "2009-10-15"));
    if (g_str_equal(kind, "shipping")) {
        add_sample_customer(container);
        json_object_update_new(container,
                               json_pack("{ss ss si si s{ss ss}}", "shipment", "SH00000001", "order",
                                         "PO-4471", "package", 2, "packages", 5, "from", "name",
                                         "Example Displays", "address", "1 Factory Road\nGumi, Korea"));
    }
    return label_data_container(definition, container);
}

static json_t *sample_of_kind(const char *kind)
{
    if (g_str_equal(kind, "other"))
        return json_object();
    json_auto_t *definition = builtin_json("products", sample_product);
    json_object_set_new(json_object_get(definition, "packing"), "box_gross_kg", json_real(42));
    json_t *data = g_str_equal(kind, "module") ? sample_module(definition)
                                               : label_sample_container(sample_product, definition, kind);
    add_sample_customer(data);
    json_object_update_new(
        data, json_pack("{ss ss}", "gtin", "09520123456788", "customer_part_number", "EM-320-01"));
    return data;
}

/* The plant chooses the names of its values, so each that the template uses gets a sample. */
static void add_sample_values(json_t *sample, json_t *template)
{
    g_autofree char *text = json_dumps(json_object_get(template, "elements"), 0);
    g_auto(GStrv) parts = g_regex_split_simple("[{\"]value\\.([\\w-]+)", text ? text : "", 0, 0);
    for (guint i = 1; i < g_strv_length(parts); i += 2)
        json_object_set_new(json_object_get(sample, "value"), parts[i], json_string("1234"));
}

static json_t *rare_values(void)
{
    return json_pack("{ss s[s] s[s] si}", "grade", "A", "grades", "A", "flags", "FLAG", "ungraded", 1);
}

/* Grades and flags are rare, so the sample has them only where a template cannot do without. */
static void add_sample_grades(json_t *sample, json_t *template)
{
    json_auto_t *rare = rare_values();
    size_t index;
    json_t *element;
    json_array_foreach(json_object_get(template, "elements"), index, element) {
        g_autofree char *text = json_dumps(element, JSON_COMPACT);
        const char *name;
        json_t *value;
        json_object_foreach(rare, name, value) {
            g_autofree char *used = g_strdup_printf("\\{%s\\}|\"items\":\"%s\"", name, name);
            if (text && g_strcmp0(json_string_value(json_object_get(element, "if")), name) != 0 &&
                g_regex_match_simple(used, text, 0, 0))
                json_object_set(sample, name, value);
        }
    }
}

json_t *label_template_sample(json_t *template)
{
    json_t *sample = sample_of_kind(label_template_kind(template));
    add_sample_grades(sample, template);
    add_sample_values(sample, template);
    json_auto_t *own = json_deep_copy(json_object_get(template, "sample"));
    json_object_update_recursive(sample, own);
    return sample;
}

json_t *label_sample_rare(json_t *sample)
{
    json_t *other = json_copy(sample);
    json_object_del(other, "sscc");
    json_object_set_new(other, "partial", json_true());
    json_object_update_missing_new(other, rare_values());
    return other;
}

/* The elements that a short container, a grade, or a pallet without an SSCC brings out must fit too. A
 * template may well insist on an SSCC, so a missing value is no fault here. */
static bool check_other_branch(Renderer *renderer, json_t *sample, GError **error)
{
    json_auto_t *other = label_sample_rare(sample);
    g_autoptr(GError) refusal = NULL;
    if (renderer_draw(renderer, other, &refusal) || refusal->code != LABEL_ERROR_FIT)
        return true;
    g_propagate_error(error, g_steal_pointer(&refusal));
    return false;
}

bool label_template_check(json_t *template, GError **error)
{
    json_auto_t *sample = label_template_sample(template);
    for (const int *dpi = label_checked_resolutions; *dpi; dpi++) {
        g_autoptr(Renderer) renderer = renderer_new(template, *dpi, error);
        if (!renderer || !renderer_draw(renderer, sample, error) ||
            !check_other_branch(renderer, sample, error))
            return false;
    }
    return true;
}
