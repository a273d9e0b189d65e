#include "server/plant/lots/markings.h"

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

json_t *markings_fields(const Product *product, json_t *markings, json_t *changes)
{
    json_t *fields = json_object();
    size_t index;
    json_t *marking;
    json_array_foreach(markings, index, marking)
        for (size_t i = 0; i < product->serial_count; i++)
            if (g_str_equal(lm_scheme_id(product->serials[i].scheme),
                            json_string_value(json_object_get(marking, "scheme"))))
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
