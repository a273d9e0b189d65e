#include "server/platform/files/json_file.h"

json_t *json_file_read(const char *path, GError **error)
{
    g_autofree char *text = NULL;
    size_t length = 0;
    if (!g_file_get_contents(path, &text, &length, error))
        return NULL;
    /* Windows editors begin a file with a byte-order mark, and some save UTF-16. */
    if (g_str_has_prefix(text, "\xFF\xFE") || g_str_has_prefix(text, "\xFE\xFF")) {
        g_autofree char *wide = g_steal_pointer(&text);
        text = g_convert(wide, (gssize)length, "UTF-8", "UTF-16", NULL, &length, NULL);
        if (!text) {
            g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s is damaged UTF-16; save it as UTF-8",
                        path);
            return NULL;
        }
    }
    size_t mark = g_str_has_prefix(text, "\xEF\xBB\xBF") ? 3 : 0;
    json_error_t fault;
    json_t *json = json_loadb(text + mark, length - mark, JSON_REJECT_DUPLICATES, &fault);
    if (!json)
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s is not JSON: line %d, column %d: %s%s", path,
                    fault.line, fault.column, fault.text,
                    json_error_code(&fault) == json_error_invalid_utf8 ? "; save it as UTF-8" : "");
    return json;
}
