#include "server/platform/store/conninfo.h"

#include <glib.h>
#include <libpq-fe.h>

char *conninfo_take_password(const char *conninfo, char **password)
{
    *password = NULL;
    PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
    if (!options)
        return NULL;
    GString *rest = g_string_new(NULL);
    for (const PQconninfoOption *option = options; option->keyword; option++) {
        if (!option->val)
            continue;
        if (g_str_equal(option->keyword, "password")) {
            *password = g_strdup(option->val);
            continue;
        }
        g_autoptr(GString) value = g_string_new(option->val);
        g_string_replace(value, "\\", "\\\\", 0);
        g_string_replace(value, "'", "\\'", 0);
        g_string_append_printf(rest, "%s='%s' ", option->keyword, value->str);
    }
    PQconninfoFree(options);
    return g_string_free(rest, FALSE);
}
