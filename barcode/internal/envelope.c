#include "barcode/internal/envelope.h"

#include "barcode/internal/fault.h"
#include "barcode/internal/identifiers.h"
#include "barcode/iso15434.h"

#define GS "\x1D"
#define RS "\x1E"
#define OPENING "[)>"
/* What lots and part numbers are written with. */
#define IN_VALUES " -_./,#+"

static size_t symbols_length(const char *text)
{
    size_t length = 0;
    while (text[length] && !g_ascii_isalnum(text[length]))
        length++;
    return length;
}

/* What follows the opening, or NULL. */
static const char *after_opening(const char *text)
{
    text += *text == '>';
    if (g_str_has_prefix(text, OPENING))
        return text + strlen(OPENING);
    if (!g_str_has_prefix(text, "[)"))
        return NULL;
    text += strlen("[)");
    const char *format = text + symbols_length(text);
    return format[0] == '0' && (format[1] == '5' || format[1] == '6') ? text : NULL;
}

bool lm_envelope_opens(const char *text)
{
    return after_opening(text) != NULL;
}

char *lm_envelope_stand_in_warning(const char *stand_in)
{
    g_autofree char *quoted = lm_quote(stand_in, -1);
    return g_strdup_printf("%s was read as the separator GS; set the scanner to send control characters",
                           quoted);
}

/* A real separator may be followed by another, where a field is empty. */
static char *separator_at(const char *text)
{
    return g_strndup(text, *text == *GS || *text == *RS ? 1 : symbols_length(text));
}

static bool is_in_values(const char *separator)
{
    return *separator && !separator[strspn(separator, IN_VALUES)];
}

char *lm_envelope_mend(const char *text, GPtrArray *warnings, GError **error)
{
    text = after_opening(text);
    g_autofree char *record = g_strndup(text, symbols_length(text));
    const char *format = text + strlen(record);
    g_autofree char *group = separator_at(format + MIN(strspn(format, G_CSET_DIGITS), 2));
    if (is_in_values(group)) {
        g_autofree char *quoted = lm_quote(group, -1);
        lm_fail(error, LM_ERROR_SCAN,
                "the ISO 15434 envelope has %s for its separators (GS), which a value may hold too; set the "
                "scanner to send control characters",
                quoted);
        return NULL;
    }
    if (g_ascii_isgraph(*group))
        g_ptr_array_add(warnings, lm_envelope_stand_in_warning(group));

    GString *body = g_string_new(format);
    if (*group)
        g_string_replace(body, group, GS, 0);
    if (*record && !is_in_values(record) && !strchr(record, *GS))
        g_string_replace(body, record, RS, 0);
    return g_string_free(g_string_prepend(body, OPENING RS), FALSE);
}

json_t *lm_envelope_split_bare(const char *text)
{
    if (!strchr(text, *GS))
        return NULL;
    g_autofree char *message =
        g_strconcat(OPENING RS, g_str_has_prefix(text, "06" GS) ? "" : "06" GS, text, NULL);
    json_auto_t *fields = lm_iso15434_split(message, NULL);
    const char *first = NULL;
    for (size_t i = 0; i < json_array_size(fields); i++) {
        const char *id = json_string_value(json_object_get(json_array_get(fields, i), "id"));
        if (!lm_identifier_title(id))
            continue;
        if (first && !g_str_equal(first, id))
            return json_incref(fields);
        first = id;
    }
    return NULL;
}
