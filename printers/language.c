#include "printers/language.h"

const Language *language_find(const char *name, bool printers_only, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (const Language *const *row = languages; *row; row++) {
        if (printers_only && !(*row)->ipp_format)
            continue;
        if (name && g_ascii_strcasecmp((*row)->name, name) == 0)
            return *row;
        g_string_append_printf(names, "%s%s", names->len ? ", " : "", (*row)->name);
    }
    label_fail(error, LABEL_ERROR_SETTINGS, "\"%s\" is not a %s; use one of %s", name ? name : "",
               printers_only ? "printer language" : "label format", names->str);
    return NULL;
}
