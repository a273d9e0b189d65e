#include "barcode/iso15434.h"

#include "barcode/internal/fault.h"

#define EOT "\x04"
#define GS "\x1D"
#define RS "\x1E"
#define OPENING "[)>"

/* ANSI MH10.8.2: up to three digits, then a letter. 0 if `text` does not begin so. */
static size_t identifier_length(const char *text)
{
    size_t digits = strspn(text, G_CSET_DIGITS);
    return digits <= 3 && g_ascii_isalpha(text[digits]) ? digits + 1 : 0;
}

static bool append_field(GString *message, const json_t *field, GError **error)
{
    const char *id = json_string_value(json_object_get(field, "id"));
    const json_t *value = json_object_get(field, "value");
    if (!id || !*id || identifier_length(id) != strlen(id) || !g_ascii_isupper(id[strlen(id) - 1])) {
        g_autofree char *quoted = lm_quote(id ? id : "", -1);
        return lm_fail(error, LM_ERROR_FIELD, "a data identifier is up to three digits and a capital, not %s",
                       quoted);
    }
    g_string_append_printf(message, GS "%s", id);
    if (json_is_integer(value)) {
        g_string_append_printf(message, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        return true;
    }
    const char *text = json_string_value(value);
    if (!text)
        return lm_fail(error, LM_ERROR_FIELD, "format 06 field %s takes a string or a whole number", id);
    for (size_t i = 0; i < json_string_length(value); i++)
        if (!g_ascii_isprint(text[i])) {
            g_autofree char *quoted = lm_quote(text, -1);
            return lm_fail(error, LM_ERROR_FIELD, "format 06 field %s takes printable ASCII, not %s", id,
                           quoted);
        }
    g_string_append(message, text);
    return true;
}

char *lm_iso15434_build(const json_t *fields, GError **error)
{
    if (!json_array_size(fields)) {
        lm_fail(error, LM_ERROR_FIELD, "a format 06 envelope needs at least one field");
        return NULL;
    }
    g_autoptr(GString) message = g_string_new(OPENING RS "06");
    for (size_t i = 0; i < json_array_size(fields); i++)
        if (!append_field(message, json_array_get(fields, i), error))
            return NULL;
    return g_strconcat(message->str, RS EOT, NULL);
}

/* Reads the fields of one envelope, and moves to the RS or EOT after them. */
static bool read_envelope(const char **at, json_t *fields, GError **error)
{
    const char *text = *at;
    if (!g_str_has_prefix(text, "06")) {
        g_autofree char *quoted = lm_quote(text, (gssize)strnlen(text, 2));
        return lm_fail(error, LM_ERROR_SCAN, "the ISO 15434 envelope has format %s, but only 06 is read",
                       quoted);
    }
    text += 2;
    if (*text != *GS)
        return lm_fail(error, LM_ERROR_SCAN,
                       "the ISO 15434 envelope has lost its separators (GS); set the scanner to send control "
                       "characters");
    while (*text == *GS) {
        size_t length = strcspn(++text, GS RS EOT);
        size_t head = identifier_length(text);
        if (length && (!head || !g_utf8_validate_len(text, length, NULL))) {
            g_autofree char *quoted = lm_quote(text, (gssize)length);
            return lm_fail(error, LM_ERROR_SCAN, "format 06 field %s is not a data identifier and a text",
                           quoted);
        }
        g_autofree char *id = g_ascii_strup(text, (gssize)head);
        if (length)
            json_array_append_new(fields,
                                  json_pack("{ss ss%}", "id", id, "value", text + head, length - head));
        text += length;
    }
    *at = text;
    return true;
}

json_t *lm_iso15434_split(const char *message, GError **error)
{
    if (!g_str_has_prefix(message, OPENING)) {
        lm_fail(error, LM_ERROR_SCAN, "an ISO 15434 message begins with " OPENING);
        return NULL;
    }
    json_auto_t *fields = json_array();
    const char *at = message + strlen(OPENING);
    /* Some scanners pass GS on but drop RS. */
    at += strspn(at, RS);
    do {
        if (!read_envelope(&at, fields, error))
            return NULL;
        at += strspn(at, RS EOT);
    } while (*at);
    return json_incref(fields);
}
