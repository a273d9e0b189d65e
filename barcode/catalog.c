#include "barcode/catalog.h"

#include "barcode/internal/fault.h"
#include "barcode/internal/reading.h"

struct LmCatalog {
    GPtrArray *schemes;
};

static void release_scheme(void *scheme)
{
    lm_scheme_unref(scheme);
}

LmCatalog *lm_catalog_new(void)
{
    LmCatalog *catalog = g_atomic_rc_box_new0(LmCatalog);
    catalog->schemes = g_ptr_array_new_with_free_func(release_scheme);
    return catalog;
}

LmCatalog *lm_catalog_ref(const LmCatalog *catalog)
{
    return g_atomic_rc_box_acquire((LmCatalog *)catalog);
}

static void catalog_clear(void *catalog)
{
    g_ptr_array_unref(((LmCatalog *)catalog)->schemes);
}

void lm_catalog_unref(LmCatalog *catalog)
{
    if (catalog)
        g_atomic_rc_box_release_full(catalog, catalog_clear);
}

void lm_catalog_add(LmCatalog *catalog, const LmScheme *scheme)
{
    LmScheme *own = lm_scheme_ref(scheme);
    g_ptr_array_remove(catalog->schemes, (void *)lm_catalog_find(catalog, own->id));
    g_ptr_array_add(catalog->schemes, own);
}

const LmScheme *lm_catalog_find(const LmCatalog *catalog, const char *id)
{
    for (guint i = 0; i < catalog->schemes->len; i++) {
        const LmScheme *scheme = catalog->schemes->pdata[i];
        if (g_strcmp0(scheme->id, id) == 0)
            return scheme;
    }
    return NULL;
}

const LmScheme *lm_catalog_at(const LmCatalog *catalog, size_t index)
{
    return index < catalog->schemes->len ? catalog->schemes->pdata[index] : NULL;
}

size_t lm_catalog_count(const LmCatalog *catalog)
{
    return catalog->schemes->len;
}

/* Lower is nearer: the right length counts most, then few wrong characters, then a late first one.
 * An O for a 0, and the like, does not count. */
static size_t distance(const LmScheme *scheme, const char *serial, size_t length)
{
    char likely[LM_SERIAL_SIZE];
    if (lm_scheme_has_length(scheme, length) && lm_likely_serial(scheme, serial, length, likely))
        serial = likely;
    size_t wrong = 0;
    size_t first_wrong = LM_SERIAL_MAX;
    for (const LmField *field = scheme->fields; field < scheme->fields + scheme->count; field++)
        for (size_t at = field->offset; at < MIN(field->offset + field->width, length); at++)
            if (!lm_field_reads(field, serial, at) && wrong++ == 0)
                first_wrong = at;
    if (!lm_scheme_has_length(scheme, length))
        wrong += LM_SERIAL_SIZE + (length > scheme->max_length   ? length - scheme->max_length
                                   : length < scheme->min_length ? scheme->min_length - length
                                                                 : 1);
    return wrong * LM_SERIAL_SIZE + LM_SERIAL_MAX - first_wrong;
}

static const LmScheme *nearest_scheme(const LmCatalog *catalog, const char *serial, size_t length)
{
    const LmScheme *nearest = NULL;
    size_t least = G_MAXSIZE;
    for (guint i = 0; i < catalog->schemes->len; i++) {
        const LmScheme *scheme = catalog->schemes->pdata[i];
        size_t own = scheme->only_when_named ? G_MAXSIZE : distance(scheme, serial, length);
        if (own < least) {
            least = own;
            nearest = scheme;
        }
    }
    return nearest;
}

static bool refuse_unknown(const LmCatalog *catalog, const char *serial, LmDecoded *decoded, GError **error)
{
    if (!error)
        return false;
    size_t length = strlen(serial);
    const LmScheme *nearest = nearest_scheme(catalog, serial, length);
    if (!nearest)
        return lm_fail(error, LM_ERROR_SERIAL, "there is no scheme to try");
    lm_decode(nearest, serial, decoded, error);
    if (!lm_scheme_has_length(nearest, length))
        g_prefix_error(error, "no scheme fits; the nearest is ");
    for (guint i = 0; i < catalog->schemes->len; i++) {
        const LmScheme *scheme = catalog->schemes->pdata[i];
        if (scheme->only_when_named && lm_read(scheme, serial, length, decoded, NULL))
            lm_fault_append(error, " (it fits %s, which is tried only when named)", scheme->id);
    }
    return false;
}

/* `clean` is the only scheme that fits without a warning, or NULL. */
static bool choose(const LmScheme *clean, const char *serial, LmDecoded *decoded, GError **error)
{
    g_autofree char *names = g_strjoinv(", ", (char **)decoded->candidates->pdata);
    if (!clean)
        return lm_fail(error, LM_ERROR_AMBIGUOUS, "several schemes fit: %s; name the one that is meant",
                       names);
    lm_read(clean, serial, strlen(serial), decoded, NULL);
    g_ptr_array_add(
        decoded->warnings,
        g_strdup_printf("several schemes fit (%s), but only %s without a warning", names, clean->id));
    return true;
}

bool lm_catalog_decode(const LmCatalog *catalog, const char *serial, LmDecoded *decoded, GError **error)
{
    size_t length = strlen(serial);
    const LmScheme *fitting = NULL;
    const LmScheme *clean = NULL;
    size_t clean_count = 0;
    if (decoded->candidates->len)
        g_ptr_array_set_size(decoded->candidates, 0);
    for (guint i = 0; i < catalog->schemes->len; i++) {
        const LmScheme *scheme = catalog->schemes->pdata[i];
        if (scheme->only_when_named || !lm_scheme_has_length(scheme, length))
            continue;
        if (!lm_read(scheme, serial, length, decoded, NULL))
            continue;
        if (fitting && !decoded->candidates->len)
            g_ptr_array_add(decoded->candidates, (char *)fitting->id);
        if (fitting)
            g_ptr_array_add(decoded->candidates, (char *)scheme->id);
        fitting = scheme;
        if (!decoded->warnings->len)
            clean = clean_count++ ? NULL : scheme;
    }
    if (!fitting)
        return refuse_unknown(catalog, serial, decoded, error);
    if (decoded->candidates->len)
        return choose(clean, serial, decoded, error);
    /* A later scheme may have got far enough to overwrite the result. */
    return decoded->scheme == fitting || lm_read(fitting, serial, length, decoded, NULL);
}

const char *const *lm_decoded_candidates(const LmDecoded *decoded)
{
    return decoded->candidates->len ? (const char *const *)decoded->candidates->pdata : NULL;
}
