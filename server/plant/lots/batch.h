/* New modules on their way into a lot. A batch holds those whose serials differ in their sequence alone. */
#pragma once

#include "server/plant/products/product.h"

#define LOT_MAX_MODULES 1000000

typedef struct {
    json_t *description; /* as lot_add_batches takes it */
    size_t serial_count; /* of each module */
    size_t count;
    GString *serials; /* module after module, each serial with its NUL */
} Batch;

Batch *batch_new(void);
void batch_free(Batch *batch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Batch, batch_free)

/* Describes the next of each module's serials by one example. */
void batch_describe_serial(Batch *batch, const ProductSerial *serial, const LmDecoded *example);

/* The first and the last day on which the modules can have been made. */
void batch_set_days(Batch *batch, const GDate *from, const GDate *until);

void batch_append(Batch *batch, const char *const *serials);

typedef struct {
    const char *product;
    const char *lot;       /* one to add to; NULL for a new one */
    const char *id;        /* of a new one; NULL for the next number */
    const char *reference; /* may be NULL */
    const char *event;     /* "issued" or "registered" */
    const char *at;        /* NULL for now */
} BatchTarget;

/* Stores the batches, in the caller's transaction. Gives the lot as the API shows it, without `serials`. */
json_t *batches_store(Db *db, const BatchTarget *target, Batch *const *batches, size_t count, GError **error);
