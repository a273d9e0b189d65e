/* Gathers codes into modules of a product, when there is no record to look them up in. A module's serials
 * are a JSON array in the order of the product's, with null for one that is not known yet. */
#pragma once

#include "barcode/catalog.h"

typedef struct {
    const char *id;
    json_t *definition; /* as in a product file */
    const LmCatalog *schemes;
} LabelProduct;

/* Whether the product has serials, and the catalog has their schemes. Needed before all else here. */
bool label_serials_check_product(const LabelProduct *product, GError **error);

/* An array of nulls. The caller owns it. */
json_t *label_serials_new(const LabelProduct *product);

/* Puts a cleaned code in the first free place whose scheme reads it as a serial of this product. False if
 * there is none; then `error` is set only if the code suits no place at all. After true, `decoded` holds
 * the code's reading. */
bool label_serials_add(const LabelProduct *product, json_t *serials, const char *code, LmDecoded *decoded,
                       GError **error);

/* Fills each free place from the product's fields, with the date and sequence of a serial that is known.
 * Gives the last serial so made, which `serials` owns, in `derived`. Fails also if the known serials must
 * have one date, and have not. */
bool label_serials_derive(const LabelProduct *product, json_t *serials, LmDecoded *decoded,
                          const char **derived, GError **error);

/* The label's data (data.h) for a module whose places are all filled. The caller owns it. */
json_t *label_serials_data(const LabelProduct *product, json_t *serials, LmDecoded *decoded);
