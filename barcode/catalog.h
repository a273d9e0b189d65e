/* A set of schemes to decode against. Fill it on one thread; after that, threads may share it. */
#pragma once

#include "barcode/decoded.h"

G_BEGIN_DECLS

typedef struct LmCatalog LmCatalog;

LmCatalog *lm_catalog_new(void);
LmCatalog *lm_catalog_ref(const LmCatalog *catalog);
void lm_catalog_unref(LmCatalog *catalog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LmCatalog, lm_catalog_unref)

/* Takes a reference of its own. It replaces a scheme of the same id. */
void lm_catalog_add(LmCatalog *catalog, const LmScheme *scheme);

/* The catalog owns the schemes that these give. NULL if there is none. */
const LmScheme *lm_catalog_find(const LmCatalog *catalog, const char *id);
const LmScheme *lm_catalog_at(const LmCatalog *catalog, size_t index);
size_t lm_catalog_count(const LmCatalog *catalog);

/* Decodes with the scheme that fits, leaving out those marked only_when_named. Of several, one that alone
 * fits without a warning is taken, with a warning that names the others; else LM_ERROR_AMBIGUOUS names all.
 * If none fits, LM_ERROR_SERIAL is about the scheme that came nearest. */
bool lm_catalog_decode(const LmCatalog *catalog, const char *serial, LmDecoded *decoded, GError **error);

/* The ids of the schemes that fitted, then NULL, if several did; else NULL. Also after LM_ERROR_AMBIGUOUS. */
const char *const *lm_decoded_candidates(const LmDecoded *decoded);

G_END_DECLS
