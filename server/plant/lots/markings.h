/* New serials that say what earlier ones say. */
#pragma once

#include "server/plant/products/product.h"

/* The fields for product_stems, from a batch's `markings` with `changes` (may be NULL) over them. The caller
 * owns them. */
json_t *markings_fields(const Product *product, json_t *markings, json_t *changes);
