#include "barcode/internal/digital_link.h"

#include "barcode/internal/fault.h"
#include "barcode/internal/identifiers.h"

#define GTIN_LENGTH 14
#define SHORTEST_GTIN 8

/* The standard's first versions allowed these names in place of numbers. */
static const struct {
    const char *name;
    const char *id;
} short_names[] = {
    {"sscc", "00"}, {"gtin", "01"}, {"itip", "8006"}, {"lot", "10"},
    {"exp", "17"},  {"ser", "21"},  {"cpv", "22"},
};

bool lm_digital_link_opens(const char *text)
{
    return g_ascii_strncasecmp(text, "http://", strlen("http://")) == 0 ||
           g_ascii_strncasecmp(text, "https://", strlen("https://")) == 0;
}

/* The application identifier that a name stands for, or NULL. */
static const char *id_of(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(short_names); i++)
        if (g_ascii_strcasecmp(name, short_names[i].name) == 0)
            return short_names[i].id;
    size_t digits = strspn(name, G_CSET_DIGITS);
    return digits >= 2 && digits <= 4 && !name[digits] ? name : NULL;
}

static bool is_key(const char *name, const char *value)
{
    static const char *const keys[] = {"00", "01", "8006", NULL};
    return id_of(name) && g_strv_contains(keys, id_of(name)) && value &&
           strspn(value, G_CSET_DIGITS) >= SHORTEST_GTIN;
}

static bool append_field(json_t *fields, const char *id, const char *escaped, GError **error)
{
    g_autofree char *unescaped = g_uri_unescape_string(escaped, NULL);
    g_autoptr(GString) value = g_string_new(unescaped ? unescaped : escaped);
    while (g_str_equal(id, "01") && value->len < GTIN_LENGTH)
        g_string_prepend_c(value, '0');
    return lm_identifier_append(fields, id, value->str, false, error);
}

static bool read_path(char **segments, json_t *fields, GError **error)
{
    for (; *segments && (**segments || segments[1]); segments += 2) {
        if (!id_of(*segments) || !segments[1]) {
            g_autofree char *quoted = lm_quote(*segments, -1);
            return lm_fail(error, LM_ERROR_SCAN,
                           "the GS1 Digital Link has %s where an identifier and its value must stand",
                           quoted);
        }
        if (!append_field(fields, id_of(*segments), segments[1], error))
            return false;
    }
    return true;
}

/* A query may also have parameters that are not GS1's. */
static bool read_query(const char *query, json_t *fields, GError **error)
{
    g_auto(GStrv) parameters = g_strsplit(query, "&", -1);
    for (char **each = parameters; *each; each++) {
        g_auto(GStrv) pair = g_strsplit(*each, "=", 2);
        if (pair[0] && pair[1] && id_of(pair[0]) && !append_field(fields, id_of(pair[0]), pair[1], error))
            return false;
    }
    return true;
}

bool lm_digital_link_split(const char *address, json_t **fields, GError **error)
{
    g_autofree char *whole = g_strndup(address, strcspn(address, "#"));
    g_auto(GStrv) parts = g_strsplit(whole, "?", 2);
    g_auto(GStrv) segments = g_strsplit(parts[0], "/", -1);
    /* Any path may come before the key. */
    char **key = segments;
    while (*key && !is_key(key[0], key[1]))
        key++;
    if (!*key)
        return true;
    json_auto_t *found = json_array();
    if (!read_path(key, found, error) || !read_query(parts[1] ? parts[1] : "", found, error))
        return false;
    *fields = json_incref(found);
    return true;
}
