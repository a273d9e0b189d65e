#include "server/plant/labels/typical.h"

#include "printers/renderer.h"
#include "server/plant/labels/data.h"
#include "server/plant/labels/templates.h"
#include "server/plant/products/examples.h"
#include "server/platform/contract/member.h"

json_t *typical_module(const Product *product, json_t *fields, const GDate *date, GError **error)
{
    json_auto_t *module = json_pack("{ss ss so s[] s[]}", "product", product->id, "lot", "LT00000000", "date",
                                    catalog_day_json(date), "serials", "fields");
    g_autoptr(LmDecoded) decoded = lm_decoded_new(date, date);
    LmStem *stems[PRODUCT_MAX_SERIALS] = {0};
    bool ok = product_stems(product, fields, date, stems, error);
    for (size_t i = 0; i < product->serial_count; i++) {
        char serial[LM_SERIAL_SIZE];
        if (ok && lm_stem_write(stems[i], lm_stem_first(stems[i]), serial)) {
            bool read = lm_decode(product->serials[i].scheme, serial, decoded, NULL);
            g_autofree char *printed = lm_scheme_print(product->serials[i].scheme, serial);
            json_array_append_new(json_object_get(module, "serials"), json_string(printed));
            json_array_append_new(json_object_get(module, "fields"),
                                  read ? lm_decoded_fields(decoded) : json_object());
        }
        g_clear_pointer(&stems[i], lm_stem_free);
    }
    return ok ? json_incref(module) : NULL;
}

json_t *typical_data(const Product *product, const char *kind, const GDate *date, GError **error)
{
    if (!g_str_equal(kind, "module") && !g_str_equal(kind, "other"))
        return label_sample_container(product->id, product->definition, kind);
    json_auto_t *examples = examples_fields(product);
    json_auto_t *module = typical_module(product, examples, date, error);
    return module ? label_data_module(product->definition, module) : NULL;
}

/* Gives false only when the database fails. A product that has no serial for today is not the template's
 * fault. */
static bool try_product(Db *db, json_t *document, const char *kind, const GDate *today, Renderer *renderer,
                        json_t *warnings, GError **error)
{
    g_autoptr(Product) product =
        product_new(db, member_text(document, "id"), json_object_get(document, "definition"), error);
    json_auto_t *data = product ? typical_data(product, kind, today, NULL) : NULL;
    g_autoptr(GError) fault = NULL;
    if (data && !renderer_draw(renderer, data, &fault))
        json_array_append_new(warnings, json_sprintf("This template cannot print the labels of %s: %s.",
                                                     product->id, fault->message));
    return product != NULL;
}

json_t *typical_warnings(Db *db, const char *id, json_t *template, GError **error)
{
    static const char *const kinds[] = {"module", "box", "pallet", "shipping"};
    GDate today;
    g_autoptr(Renderer) renderer = renderer_new(template, DPI_DEFAULT, error);
    json_auto_t *products = renderer && catalog_day(db, NULL, &today, NULL, error)
                                ? db_call(db, "product_list", NULL, error)
                                : NULL;
    json_auto_t *warnings = products ? json_array() : NULL;
    size_t index;
    json_t *document;
    json_array_foreach(json_object_get(products, "items"), index, document)
        for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
            if (g_str_equal(label_template_id(json_object_get(document, "definition"), kinds[i]), id) &&
                !try_product(db, document, kinds[i], &today, renderer, warnings, error))
                return NULL;
    return json_incref(warnings);
}
