/* A product with its schemes at hand. */
#pragma once

#include "server/plant/products/catalog.h"

#define PRODUCT_MAX_SERIALS 4

typedef struct {
    LmScheme *scheme;
    int scheme_version;
    json_t *fields; /* the product's values for it */
} ProductSerial;

typedef struct {
    char *id;
    json_t *definition;
    ProductSerial serials[PRODUCT_MAX_SERIALS];
    size_t serial_count;
} Product;

/* The latest version. Fails with 404 when there is none. */
Product *product_load(Db *db, const char *id, GError **error);

/* From a definition that fits the OpenAPI schema. Fails with 422 when it does not fit its schemes. */
Product *product_new(Db *db, const char *id, json_t *definition, GError **error);

void product_free(Product *product);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Product, product_free)

/* Fills `stems`, one for each serial, from the product's fields with `fields` (may be NULL) over them. A
 * name goes to each scheme that can take its value, and to the fields that state the same fact; SCHEME.NAME
 * goes to one. The caller frees the stems, also after a failure. */
bool product_stems(const Product *product, json_t *fields, const GDate *date, LmStem **stems, GError **error);

/* Adds a sentence for each fact that `fields` set, and that a module's serials, one `decoded` for each, state
 * differently. */
void product_warn_of_disagreement(const Product *product, LmDecoded *const *decoded, json_t *fields,
                                  json_t *warnings);

/* Decodes a serial with the first of the product's schemes that reads it, and gives that one's `index`. Fails
 * with 422. */
bool product_read_serial(const Product *product, const char *serial, LmDecoded *decoded, size_t *index,
                         GError **error);

/* Refuses a serial, decoded with serial `index`'s scheme, whose size or model is another product's. */
bool product_owns(const Product *product, size_t index, const LmDecoded *decoded, GError **error);
