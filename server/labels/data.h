/* The values that a template's placeholders can name (docs/labels.md), made from a product and one of its
 * modules or containers. No database is needed. Safe from any thread; the caller owns each result. */
#pragma once

#include "barcode/catalog.h"

typedef struct {
    const char *id;
    json_t *definition; /* as in a product file */
    const LmCatalog *schemes;
    GDate today;
    const GDate *as_of; /* chooses the year of a module that has no date of its own; may be NULL */
} LabelProduct;

/* `module` is {"serials": [...], "lot"?, "date"?}, with its serials in the order of the product's. */
json_t *label_data_module(const LabelProduct *product, json_t *module);

/* `container` is {"id", "kind", "capacity", "serials", "lots", "boxes"?, "date"?, "sscc"?}, where "serials"
 * has the first serial of every module within it. */
json_t *label_data_container(const LabelProduct *product, json_t *container);
