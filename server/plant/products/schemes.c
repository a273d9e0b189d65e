#include "server/plant/products/schemes.h"

#include "barcode/error.h"
#include "schemas/builtin.h"
#include "server/platform/files/json_file.h"

static void *load_builtin(G_GNUC_UNUSED void *unused)
{
    LmCatalog *catalog = lm_catalog_new();
    g_auto(GStrv) ids = builtin_list("serials", ".json");
    for (char **id = ids; *id; id++) {
        json_auto_t *file = builtin_json("serials", *id);
        g_autoptr(GError) error = NULL;
        g_autoptr(LmScheme) scheme = lm_scheme_new(*id, file, &error);
        if (!scheme)
            g_error("schemas/serials/%s.json: %s", *id, error->message);
        lm_catalog_add(catalog, scheme);
    }
    return catalog;
}

const LmCatalog *schemes_builtin(void)
{
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, load_builtin, NULL);
}

LmCatalog *schemes_catalog_new(void)
{
    const LmCatalog *builtin = schemes_builtin();
    LmCatalog *catalog = lm_catalog_new();
    for (size_t i = 0; i < lm_catalog_count(builtin); i++)
        lm_catalog_add(catalog, lm_catalog_at(builtin, i));
    return catalog;
}

static LmScheme *open_file(const char *path, GError **error)
{
    json_auto_t *file = json_file_read(path, error);
    if (!file)
        return NULL;
    g_autofree char *name = g_path_get_basename(path);
    if (g_str_has_suffix(name, ".json"))
        *strrchr(name, '.') = '\0';
    g_strcanon(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_.", '-');
    LmScheme *scheme = lm_scheme_new(json_object_get(file, "id") ? NULL : name, file, error);
    if (!scheme)
        g_prefix_error(error, "%s: ", path);
    return scheme;
}

LmScheme *schemes_open(const char *id_or_path, GError **error)
{
    const LmCatalog *builtin = schemes_builtin();
    const LmScheme *scheme = lm_catalog_find(builtin, id_or_path);
    if (scheme)
        return lm_scheme_ref(scheme);
    if (g_file_test(id_or_path, G_FILE_TEST_EXISTS))
        return open_file(id_or_path, error);

    g_auto(GStrv) ids = builtin_list("serials", ".json");
    g_autofree char *list = g_strjoinv(", ", ids);
    g_set_error(error, LM_ERROR, LM_ERROR_SCHEME, "\"%s\" is neither a file nor one of the schemes %s",
                id_or_path, list);
    return NULL;
}
