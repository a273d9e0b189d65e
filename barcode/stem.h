/* Writes serials. A stem is a serial with all but its sequence filled in: prepare it once for a lot, then
 * write each number. It never changes, so threads may share it. */
#pragma once

#include "barcode/scheme.h"

G_BEGIN_DECLS

typedef struct LmStem LmStem;

/* `fields` is an object of strings or whole numbers, or NULL. A table's entry goes by mark, name or alias,
 * in any case. A name that the scheme lacks is refused (see lm_scheme_has_field). `date` may be NULL for
 * a scheme without one. Fails with LM_ERROR_FIELD. The stem holds a reference to the scheme. */
LmStem *lm_stem_new(const LmScheme *scheme, const json_t *fields, const GDate *date, GError **error);
void lm_stem_free(LmStem *stem);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LmStem, lm_stem_free)

/* The counter's key: the printed text with # for the sequence and any check character: "32093########". */
const char *lm_stem_key(const LmStem *stem);

/* The lowest and the highest sequence number. */
gint64 lm_stem_first(const LmStem *stem);
gint64 lm_stem_last(const LmStem *stem);

/* Writes serial `number` and a NUL, without allocating. Gives its length, or 0 if it is out of range. */
size_t lm_stem_write(const LmStem *stem, gint64 number, char serial[LM_SERIAL_SIZE]);

/* One serial from `values`: the fields, "sequence", and "date" as YYYY-MM-DD or in the scheme's own parts
 * ("year", "month", ...). A sequence is a number, or a string of its marks. Free the result. */
char *lm_encode(const LmScheme *scheme, const json_t *values, GError **error);

/* Reads a real date written YYYY-MM-DD. */
bool lm_date_parse(const char *text, GDate *date);

G_END_DECLS
