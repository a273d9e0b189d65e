#include "server/plant/lots/relabel.h"

#include "server/plant/lots/issue.h"

static const char *text_at(json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* What a serial says of its module, such as its line or driver IC, is still true of it. */
static void carry_fields(json_t *fields, const LmScheme *scheme, json_t *marking)
{
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(marking, "fields"), name, value)
        if (lm_scheme_accepts(scheme, name, value, NULL) && !lm_scheme_identifies_product(scheme, name)) {
            g_autofree char *key = g_strconcat(lm_scheme_id(scheme), ".", name, NULL);
            json_object_set(fields, key, value);
        }
}

static json_t *new_fields(const Product *product, json_t *markings, json_t *changes)
{
    json_t *fields = json_object();
    size_t index;
    json_t *marking;
    json_array_foreach(markings, index, marking)
        for (size_t i = 0; i < product->serial_count; i++)
            if (g_str_equal(lm_scheme_id(product->serials[i].scheme), text_at(marking, "scheme")))
                carry_fields(fields, product->serials[i].scheme, marking);
    /* Later members win, so each change goes to the end. */
    const char *name;
    json_t *value;
    json_object_foreach(changes, name, value) {
        json_object_del(fields, name);
        json_object_set(fields, name, value);
    }
    return fields;
}

json_t *relabel_module(Db *db, json_t *args, GError **error)
{
    json_auto_t *was = db_call(db, "relabel_begin", args, error);
    Product *product = was ? product_load(db, text_at(was, "product"), error) : NULL;
    if (!product)
        return NULL;
    GDate made;
    lm_date_parse(text_at(was, "date"), &made);
    json_auto_t *fields =
        new_fields(product, json_object_get(was, "markings"), json_object_get(args, "fields"));
    json_auto_t *drawn = issue_one(db, product, fields, &made, error);
    if (!drawn)
        return NULL;
    json_object_update(drawn, args);
    json_object_set(drawn, "product", json_object_get(was, "product"));
    return db_call(db, "relabel_store", drawn, error);
}
