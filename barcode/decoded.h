/* Reads serials. An LmDecoded belongs to one thread and is filled again and again; decoding a good serial
 * allocates nothing. It borrows the scheme, which must outlive the use of the result. */
#pragma once

#include "barcode/scheme.h"

G_BEGIN_DECLS

typedef struct LmDecoded LmDecoded;

/* Year marks come round again, so a serial has candidates: the years from 2001 in which its marks make a
 * real date no later than `as_of`, or than `today` if `as_of` is NULL. Its year is the latest of them as of
 * a date, and otherwise the earliest, unless the scheme says latest. Both dates are copied. */
LmDecoded *lm_decoded_new(const GDate *today, const GDate *as_of);
void lm_decoded_free(LmDecoded *decoded);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LmDecoded, lm_decoded_free)

/* `serial` is a cleaned code (scan.h). Fails with LM_ERROR_SERIAL; passing no `error` makes that cheap. */
bool lm_decode(const LmScheme *scheme, const char *serial, LmDecoded *decoded, GError **error);

/* The rest is for a decoding that succeeded. What is const lasts until the next; the caller owns JSON. */

const LmScheme *lm_decoded_scheme(const LmDecoded *decoded);
const char *lm_decoded_serial(const LmDecoded *decoded);

/* The marked date, or the first day of the marked week, month or year. False if the scheme has none. */
bool lm_decoded_date(const LmDecoded *decoded, GDate *date);

/* The same for the last day. */
bool lm_decoded_last_date(const LmDecoded *decoded, GDate *date);

/* The sequence's number; -1 if it has marks that the scheme reads but never issues. */
gint64 lm_decoded_sequence(const LmDecoded *decoded);

/* The key that lm_stem_key gives for this serial's stem. */
void lm_decoded_key(const LmDecoded *decoded, char key[LM_SERIAL_SIZE]);

/* What is printed for a field; NULL if there is no such field in this serial. Free it. */
char *lm_decoded_mark(const LmDecoded *decoded, const char *name);

/* Sentences, then NULL. */
const char *const *lm_decoded_warnings(const LmDecoded *decoded);

/* A likelier serial, or NULL: this one is readable, but has O or I where only 0 or 1 is issued. */
const char *lm_decoded_suggestion(const LmDecoded *decoded);

/* {"size": "320", "year": 2009, "year_candidates": [2009, 2019], "month": 3, "sequence": "00000042"} */
json_t *lm_decoded_fields(const LmDecoded *decoded);

/* The same object as compact text, without building a tree. */
void lm_decoded_append_fields(const LmDecoded *decoded, GString *out);

/* {"serial", "scheme", "fields", "warnings"}, with "printed" if the scheme has separators, and "candidates"
 * if a catalog found several schemes. */
json_t *lm_decoded_json(const LmDecoded *decoded);

/* The serial from left to right: [{"name", "title", "offset", "width", "mark", "meaning"}]. */
json_t *lm_decoded_parts(const LmDecoded *decoded);

/* For each text, number and table field, every string that a filter may give for it, in upper case; and
 * "TRUE" or "FALSE" for each flag: {"gate_driver_ic": ["C", "NOVATEC", "NOVATEK"], "module_line": ["B",
 * "11"], "zbd": ["TRUE"], ...}. The mark comes first. */
json_t *lm_decoded_spellings(const LmDecoded *decoded);

G_END_DECLS
