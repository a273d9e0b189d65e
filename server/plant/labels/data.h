/* The values that a template's placeholders can name (docs/reference/template-files.md), made from a product
 * and one of its modules or containers. No database is needed. Safe from any thread; the caller owns each
 * result. */
#pragma once

#include <jansson.h>

/* Both kinds of item may also have "values", "customer", "address" and "customer_part_number". */

/* `module` is {"product", "serials", "fields", "lot"?, "date"?, "grade"?}, where "fields" has the decoded
 * fields of each serial. Without a date, the label shows as much of one as the serials tell. */
json_t *label_data_module(json_t *product, json_t *module);

/* `container` is {"product", "id", "kind", "capacity", "quantity", "lots", "revisions"?, "date"?, "sscc"?},
 * with "serials", "grades"?, "ungraded"? and "flags"? ({NAME: true}) for a box and "boxes" for a pallet. For
 * a shipping label it also has "shipment", "order", "from", "package" and "packages". */
json_t *label_data_container(json_t *product, json_t *container);
