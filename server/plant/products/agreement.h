/* What a module's serials must agree with: their product, and each other. The server and `lotmark label`
 * share these rules. */
#pragma once

#include "barcode/decoded.h"

/* The mark that every serial of a product has in this field, or NULL when it may vary. `fields` holds the
 * product's values for the scheme. Free it. */
char *agreement_fixed_mark(const LmScheme *scheme, json_t *fields, const char *name);

/* Why a serial is another product's, as "its size is 220, but that of PRODUCT is 320"; or NULL. An optional
 * field that the serial lacks says nothing against it. Free it. */
char *agreement_product_fault(const LmDecoded *decoded, json_t *fields, const char *product);

/* The days on which a serial can have been made. */
typedef struct {
    const LmScheme *scheme; /* NULL when the serial has no date */
    char serial[LM_SERIAL_SIZE];
    GDate first, last;
} MarkedDays;

MarkedDays agreement_days(const LmDecoded *decoded);

/* A sentence if two of a module's serials have no day in common, or NULL. With `paired`, only the serials
 * count whose schemes say that they must. Free it. */
char *agreement_date_fault(const MarkedDays *days, size_t count, bool paired);
