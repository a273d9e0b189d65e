/* Numbers that issuing leaves out after a loss of data, because they may be on labels already. */
#pragma once

#include "server/plant/products/product.h"

/* {STEM: the first number that it may be given} for `stems`, which product_stems made from these `fields` and
 * this `date`. The caller owns it; NULL on error. */
json_t *gaps_first_numbers(Db *db, const Product *product, json_t *fields, const GDate *date,
                           LmStem *const *stems, GError **error);
