/* What `lotmark decode` writes for each code. */
#pragma once

#include "barcode/catalog.h"
#include "barcode/scan.h"

typedef struct {
    const char *input; /* UTF-8 */
    size_t length;
    gint64 row;                    /* in a file; else 0 */
    const LmScan *scan;            /* of a code that decoded */
    const LmDecoded *decoded;      /* of a code that decoded */
    const GError *error;           /* of one that did not */
    const json_t *label;           /* of one that did not, if it is a label (component.h) */
    const char *const *candidates; /* NULL unless several schemes fit */
} DecodeResult;

typedef void (*DecodeOutput)(const DecodeResult *result, GString *out);

/* One JSON object on one line. For a good code it allocates nothing. */
void decode_output_json(const DecodeResult *result, GString *out);

/* One line for people. */
void decode_output_line(const DecodeResult *result, GString *out);

/* The serial with each part explained beneath it, or the error with a pointer to its place. */
void decode_output_explained(const DecodeResult *result, GString *out);

/* What lm_component_explain gave: each field of the label, and what a component takes from it. */
void decode_output_label(const json_t *label, GString *out);
