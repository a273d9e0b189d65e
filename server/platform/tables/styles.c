#include "server/platform/tables/styles.h"

#include "server/platform/tables/book.h"
#include "server/platform/tables/number_format.h"

enum { MAX_STYLES = 1 << 17, MAX_FORMATS = 1 << 14 };

struct Styles {
    GHashTable *formats; /* codes by id */
    GArray *format_ids;  /* by style */
};

Styles *styles_new(void)
{
    Styles *styles = g_new(Styles, 1);
    *styles = (Styles){.formats = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                       .format_ids = g_array_new(FALSE, FALSE, sizeof(guint))};
    return styles;
}

void styles_free(Styles *styles)
{
    g_hash_table_unref(styles->formats);
    g_array_unref(styles->format_ids);
    g_free(styles);
}

bool styles_define(Styles *styles, guint format, const char *code, GError **error)
{
    g_hash_table_insert(styles->formats, GUINT_TO_POINTER(format),
                        strlen(code) < FORMAT_CODE_SIZE ? g_strdup(code) : NULL);
    return g_hash_table_size(styles->formats) <= MAX_FORMATS || book_refuse("it has too many styles", error);
}

bool styles_add(Styles *styles, guint format, GError **error)
{
    g_array_append_val(styles->format_ids, format);
    return styles->format_ids->len <= MAX_STYLES || book_refuse("it has too many styles", error);
}

const char *styles_code(const Styles *styles, guint64 style)
{
    if (style >= styles->format_ids->len)
        return NULL;
    guint format = g_array_index(styles->format_ids, guint, style);
    const char *code = g_hash_table_lookup(styles->formats, GUINT_TO_POINTER(format));
    return code ? code : format_built_in(format);
}
