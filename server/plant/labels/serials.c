#include "server/plant/labels/serials.h"

#include "barcode/stem.h"
#include "printers/error.h"
#include "server/plant/labels/data.h"
#include "server/plant/products/agreement.h"

static json_t *rule_at(const LabelProduct *product, size_t index)
{
    return json_array_get(json_object_get(product->definition, "serials"), index);
}

static const LmScheme *scheme_at(const LabelProduct *product, size_t index)
{
    const char *id = json_string_value(json_object_get(rule_at(product, index), "scheme"));
    return id ? lm_catalog_find(product->schemes, id) : NULL;
}

static json_t *fields_at(const LabelProduct *product, size_t index)
{
    return json_object_get(rule_at(product, index), "fields");
}

static bool check_identifying_fields(const LmScheme *scheme, json_t *fields, GError **error)
{
    const char *name;
    json_t *value;
    json_object_foreach(fields, name, value)
        if (lm_scheme_identifies_product(scheme, name) && !lm_scheme_accepts(scheme, name, value, error))
            return false;
    return true;
}

bool label_serials_check_product(const LabelProduct *product, GError **error)
{
    for (size_t i = 0; i == 0 || rule_at(product, i); i++) {
        const char *id = json_string_value(json_object_get(rule_at(product, i), "scheme"));
        if (!id)
            return label_fail(error, LABEL_ERROR_DATA,
                              "%s needs \"serials\": [{\"scheme\": ID, \"fields\": {...}}]", product->id);
        if (!scheme_at(product, i))
            return label_fail(error, LABEL_ERROR_DATA,
                              "%s uses the scheme \"%s\", which is not built in; give its file with --scheme",
                              product->id, id);
        if (!check_identifying_fields(scheme_at(product, i), fields_at(product, i), error))
            return false;
    }
    return true;
}

json_t *label_serials_new(const LabelProduct *product)
{
    json_t *serials = json_array();
    while (rule_at(product, json_array_size(serials)))
        json_array_append_new(serials, json_null());
    return serials;
}

/* A 22-inch mark is a good serial, but it must not go on the label of a 32-inch model. */
static bool suits(const LabelProduct *product, size_t index, const char *code, LmDecoded *decoded,
                  GError **error)
{
    if (!lm_decode(scheme_at(product, index), code, decoded, error))
        return false;
    g_autofree char *fault = agreement_product_fault(decoded, fields_at(product, index), product->id);
    return !fault || label_fail(error, LABEL_ERROR_DATA, "%s", fault);
}

static bool refuse(const LabelProduct *product, const char *code, LmDecoded *decoded, GError **error)
{
    g_autoptr(GString) reasons = g_string_new(NULL);
    for (size_t i = 0; rule_at(product, i); i++) {
        g_autoptr(GError) reason = NULL;
        if (suits(product, i, code, decoded, &reason))
            return false;
        g_string_append_printf(reasons, "%s%s", rule_at(product, 1) ? "\n  " : " ", reason->message);
    }
    return label_fail(error, LABEL_ERROR_DATA, "%s is not a serial of %s:%s", code, product->id,
                      reasons->str);
}

bool label_serials_add(const LabelProduct *product, json_t *serials, const char *code, LmDecoded *decoded,
                       GError **error)
{
    for (size_t i = 0; i < json_array_size(serials); i++)
        if (json_is_null(json_array_get(serials, i)) && suits(product, i, code, decoded, NULL))
            return json_array_set_new(serials, i, json_string(code)) == 0;
    return error && refuse(product, code, decoded, error);
}

/* The product's fields for a serial, with the facts that a known serial of the module states too. */
static json_t *fields_beside(const LabelProduct *product, size_t index, const LmDecoded *known)
{
    json_t *fields = json_object();
    json_object_update(fields, fields_at(product, index));
    json_auto_t *facts = lm_decoded_fields(known);
    const char *name;
    json_t *value;
    json_object_foreach(facts, name, value) {
        const char *twin = lm_schemes_twin(lm_decoded_scheme(known), name, scheme_at(product, index));
        if (twin)
            json_object_set(fields, twin, value);
    }
    return fields;
}

static bool check_dates(const LabelProduct *product, json_t *serials, LmDecoded *decoded, GError **error)
{
    size_t count = json_array_size(serials);
    g_autofree MarkedDays *days = g_new0(MarkedDays, count);
    for (size_t i = 0; count > 1 && i < count; i++) {
        const char *serial = json_string_value(json_array_get(serials, i));
        if (serial && lm_decode(scheme_at(product, i), serial, decoded, NULL))
            days[i] = agreement_days(decoded);
    }
    g_autofree char *fault = agreement_date_fault(days, count, true);
    return !fault || label_fail(error, LABEL_ERROR_DATA, "%s", fault);
}

static bool derive(const LabelProduct *product, json_t *serials, size_t index, const LmDecoded *known,
                   GError **error)
{
    GDate date;
    char serial[LM_SERIAL_SIZE];
    g_autoptr(GError) reason = NULL;
    json_auto_t *fields = fields_beside(product, index, known);
    g_autoptr(LmStem) stem =
        lm_stem_new(scheme_at(product, index), fields, lm_decoded_date(known, &date) ? &date : NULL, &reason);
    if (stem && lm_stem_write(stem, lm_decoded_sequence(known), serial))
        return json_array_set_new(serials, index, json_string(serial)) == 0;
    return label_fail(error, LABEL_ERROR_DATA, "give the %s serial of %s too, as it cannot be derived: %s",
                      lm_scheme_id(scheme_at(product, index)), lm_decoded_serial(known),
                      reason ? reason->message : "the sequence is out of its range");
}

bool label_serials_derive(const LabelProduct *product, json_t *serials, LmDecoded *decoded,
                          const char **derived, GError **error)
{
    size_t known = 0, count = json_array_size(serials);
    while (known + 1 < count && json_is_null(json_array_get(serials, known)))
        known++;
    *derived = NULL;
    if (!check_dates(product, serials, decoded, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!json_is_null(json_array_get(serials, i)))
            continue;
        if (!lm_decode(scheme_at(product, known), json_string_value(json_array_get(serials, known)), decoded,
                       error) ||
            !derive(product, serials, i, decoded, error))
            return false;
        *derived = json_string_value(json_array_get(serials, i));
    }
    return true;
}

json_t *label_serials_data(const LabelProduct *product, json_t *serials, LmDecoded *decoded)
{
    json_t *fields = json_array(), *printed = json_array(), *serial;
    size_t index;
    json_array_foreach(serials, index, serial) {
        bool read = lm_decode(scheme_at(product, index), json_string_value(serial), decoded, NULL);
        json_array_append_new(fields, read ? lm_decoded_fields(decoded) : json_object());
        g_autofree char *text = lm_scheme_print(scheme_at(product, index), json_string_value(serial));
        json_array_append_new(printed, json_string(text));
    }
    json_auto_t *module =
        json_pack("{ss so so}", "product", product->id, "serials", printed, "fields", fields);
    return label_data_module(product->definition, module);
}
