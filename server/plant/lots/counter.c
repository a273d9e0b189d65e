#include "server/plant/lots/counter.h"

#include "server/plant/products/product.h"

json_t *counter_continue(Db *db, json_t *args, GError **error)
{
    const char *serial = json_string_value(json_object_get(args, "after"));
    g_autoptr(Product) product = product_load(db, json_string_value(json_object_get(args, "product")), error);
    GDate today;
    if (!product || !catalog_day(db, NULL, &today, NULL, error))
        return NULL;
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&today, &today);
    size_t index;
    if (!product_read_serial(product, serial, decoded, &index, error) ||
        !product_owns(product, index, decoded, error))
        return NULL;
    char stem[LM_SERIAL_SIZE];
    lm_decoded_key(decoded, stem);
    return db_callf(db, "counter_continue", error, "{ss ss sI sI}", "stem", stem, "serial", serial,
                    "sequence", (json_int_t)lm_decoded_sequence(decoded), "last",
                    (json_int_t)lm_scheme_sequence_last(lm_decoded_scheme(decoded)));
}
