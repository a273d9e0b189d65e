#include "server/cli/stock_options.h"

static json_t *length_of(const char *text)
{
    g_autofree char *decimal = g_strdelimit(g_strdup(text), ",", '.');
    return json_real(g_ascii_strtod(decimal, NULL));
}

bool stock_options_read(json_t *args, GError **error)
{
    const char *size = json_string_value(json_object_get(args, "stock_size"));
    if (!size && !json_object_get(args, "stock"))
        return true;
    g_auto(GStrv) parts =
        g_regex_split_simple("^([0-9]{1,4}(?:[.,][0-9]+)?) *[x×*] *([0-9]{1,4}(?:[.,][0-9]+)?) *(?:mm)?$",
                             size ? size : "", G_REGEX_CASELESS, 0);
    if (g_strv_length(parts) < 3) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                    "give the size of one label in millimetres, such as --stock 100x150");
        return false;
    }
    json_auto_t *stock =
        json_pack("{s{so so}}", "stock", "width_mm", length_of(parts[1]), "height_mm", length_of(parts[2]));
    json_object_update_recursive(args, stock);
    json_object_del(args, "stock_size");
    return true;
}
