/* What the labels of a product would say, before anything of it has been made. The caller owns each result.
 */
#pragma once

#include "server/plant/products/product.h"

/* The first module that these fields and this day could give, as label_data_module takes it. */
json_t *typical_module(const Product *product, json_t *fields, const GDate *date, GError **error);

/* The values for a label of this kind. */
json_t *typical_data(const Product *product, const char *kind, const GDate *date, GError **error);

/* A sentence for each product that uses the template `id`, and whose typical label it cannot print. */
json_t *typical_warnings(Db *db, const char *id, json_t *template, GError **error);
