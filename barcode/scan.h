/* Turns what a scanner sent or a person typed into one code of 0-9 and A-Z (docs/reference/scanned-text.md).
 * It needs no scheme, so it serves serials, containers, lots and shipments alike. It never swaps O and 0, I
 * and 1, or Y and Z. An LmScan belongs to one thread and may be filled again and again. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

G_BEGIN_DECLS

enum { LM_SCAN_MAX_BYTES = 8192 };

typedef struct LmScan LmScan;

LmScan *lm_scan_new(void);
void lm_scan_free(LmScan *scan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LmScan, lm_scan_free)

/* `length` is -1 if `raw` ends in NUL. Fails with LM_ERROR_SCAN. */
bool lm_scan_read(LmScan *scan, const char *raw, gssize length, GError **error);

/* What is const lasts until the next read. */

/* From a format 06 envelope this is field S, else the package's id (3S, J and their like); from GS1 data or a
 * Digital Link it is (21), else the 18 digits of (00). A bare "00" and SSCC stays as it is: see
 * lm_sscc_of_code. */
const char *lm_scan_code(const LmScan *scan);

/* Sentences, then NULL. */
const char *const *lm_scan_warnings(const LmScan *scan);

/* A sentence to add to the refusal if the code proves unknown, or NULL: that a GS1 separator may have been
 * lost, which the text alone cannot show. */
const char *lm_scan_doubt(const LmScan *scan);

/* "gs1" or "iso15434", and the fields as [{"id", "value"}]. Both are NULL for a plain code. */
const char *lm_scan_format(const LmScan *scan);
const json_t *lm_scan_fields(const LmScan *scan);

/* The code alone, or NULL. Free it. */
char *lm_scan_clean(const char *raw, GError **error);

G_END_DECLS
