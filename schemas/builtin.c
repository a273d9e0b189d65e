#include "schemas/builtin.h"

#include <gio/gio.h>

/* Written by glib-compile-resources. */
GResource *lotmark_get_resource(void);

const char *builtin_text(const char *path, size_t *length)
{
    g_autofree char *absolute = g_strconcat("/", path, NULL);
    g_autoptr(GBytes) bytes = g_resource_lookup_data(lotmark_get_resource(), absolute, 0, NULL);
    /* The resource is not compressed, so the data lies in the program image and outlives `bytes`. */
    return bytes ? g_bytes_get_data(bytes, length) : NULL;
}

json_t *builtin_json(const char *folder, const char *id)
{
    g_autofree char *path = g_strdup_printf("%s/%s.json", folder, id);
    const char *text = builtin_text(path, NULL);
    if (!text)
        return NULL;
    json_error_t error;
    json_t *json = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!json)
        g_error("built-in %s, line %d: %s", path, error.line, error.text);
    return json;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GStrv builtin_list(const char *folder, const char *suffix)
{
    g_autofree char *absolute = g_strconcat("/", folder, NULL);
    g_auto(GStrv) files = g_resource_enumerate_children(lotmark_get_resource(), absolute, 0, NULL);
    GPtrArray *names = g_ptr_array_new();
    for (size_t i = 0; files && files[i]; i++)
        if (g_str_has_suffix(files[i], suffix))
            g_ptr_array_add(names, g_strndup(files[i], strlen(files[i]) - strlen(suffix)));
    g_ptr_array_sort(names, compare_names);
    g_ptr_array_add(names, NULL);
    return (GStrv)g_ptr_array_free(names, FALSE);
}
