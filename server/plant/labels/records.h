/* Labels of what is on record, and the stored templates. Errors are problems. The caller owns each result. */
#pragma once

#include "server/platform/store/db.h"

/* For each code of a module, box or pallet, in order: {"code", "kind", "template", "template_version",
 * "data"}, where "data" is what renderer_draw() takes. `options` may be NULL, and may hold other members than
 * these: "shipping" asks for shipping labels, "customer" for that customer's labels, and "template" for the
 * latest version of that template in place of the customer's or the product's. */
json_t *labels_for_codes(Db *db, json_t *codes, json_t *options, GError **error);

/* A template's definition. Version 0 is the latest. */
json_t *label_template_load(Db *db, const char *id, int version, GError **error);

/* The latest definition of a template that must suit `kind`. */
json_t *label_template_load_for(Db *db, const char *id, const char *kind, GError **error);

/* Refuses a product or a customer whose `labels` name a template that is not stored, or is for another kind
 * of thing. */
bool label_templates_exist(Db *db, json_t *product, GError **error);

/* Turns a LABEL_ERROR, which it frees, into a 422. */
void label_problem(GError **error, GError *cause);
