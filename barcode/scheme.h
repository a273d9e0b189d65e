/* A serial format, read from a scheme file (docs/reference/scheme-files.md). A scheme never changes, so any
 * number of threads may use, ref and unref it. stem.h writes serials; decoded.h and catalog.h read them. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

G_BEGIN_DECLS

enum {
    LM_SERIAL_MAX = 64,                 /* characters, all of them 0-9 or A-Z */
    LM_SERIAL_SIZE = LM_SERIAL_MAX + 1, /* a buffer for any serial */
};

/* What a scheme may print between its marks. They are no part of a serial, and scan clean-up removes them. */
#define LM_SEPARATORS "-/._"

typedef struct LmScheme LmScheme;

/* Keeps nothing of `file`. `id` names the scheme, and an "id" in the file must agree with it; with NULL
 * the file must have one. Fails with LM_ERROR_SCHEME. */
LmScheme *lm_scheme_new(const char *id, const json_t *file, GError **error);
LmScheme *lm_scheme_ref(const LmScheme *scheme);
void lm_scheme_unref(LmScheme *scheme);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LmScheme, lm_scheme_unref)

const char *lm_scheme_id(const LmScheme *scheme);
const char *lm_scheme_title(const LmScheme *scheme);

/* For listings and forms; the caller owns it. Constants are left out of `fields`.
 *   {"id", "title", "min_length", "max_length", "only_when_named", "pattern"?, "fields": [
 *     {"name", "title", "kind", "offset", "width", "input", "required", "identifies_product", "alphabet",
 *      "default"?, "min"?, "max"?, "entries"?: [{"mark", "name", "aliases"}]}]}
 * `input` is true for the fields that lm_stem_new takes: those of kind text, number and table. */
json_t *lm_scheme_describe(const LmScheme *scheme);

/* Whether lm_stem_new takes a value of this name. The date's parts and the sequence are not such fields. */
bool lm_scheme_has_field(const LmScheme *scheme, const char *name);

/* Whether the field tells which product a serial belongs to, as a size, model or part does. */
bool lm_scheme_identifies_product(const LmScheme *scheme, const char *name);

/* Whether lm_stem_new would take this value for this field. Else LM_ERROR_FIELD says why not. */
bool lm_scheme_accepts(const LmScheme *scheme, const char *name, const json_t *value, GError **error);

/* What would be printed for the value, such as "6" for "himax", or NULL as above. Free it. */
char *lm_scheme_mark(const LmScheme *scheme, const char *name, const json_t *value, GError **error);

/* Where the sequence stands in every serial of the scheme; the offset counts from 0. */
size_t lm_scheme_sequence_offset(const LmScheme *scheme);
size_t lm_scheme_sequence_width(const LmScheme *scheme);

/* The highest sequence number. */
gint64 lm_scheme_sequence_last(const LmScheme *scheme);

/* How a serial is printed, with # for each mark: "###-#####-###". NULL for a scheme without separators. */
const char *lm_scheme_pattern(const LmScheme *scheme);

/* A serial of the scheme with its separators. Free it. */
char *lm_scheme_print(const LmScheme *scheme, const char *serial);

/* Whether either scheme says that a module carries a serial of each, with the same date. */
bool lm_schemes_pair(const LmScheme *one, const LmScheme *other);

/* The field of `other` that states the same fact as the field `name` of `one`, or NULL. */
const char *lm_schemes_twin(const LmScheme *one, const char *name, const LmScheme *other);

G_END_DECLS
