#include "barcode/iso15434.h"

#include "barcode/gs1.h"
#include "barcode/internal/fault.h"

#define EOT "\x04"
#define GS "\x1D"
#define RS "\x1E"
#define OPENING "[)>"
#define TRAILER_MAX 3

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

static bool read_data_field(const char *text, size_t length, json_t *fields, GError **error)
{
    size_t head = identifier_length(text);
    if (!head || !g_utf8_validate_len(text, length, NULL)) {
        g_autofree char *quoted = lm_quote(text, (gssize)length);
        return lm_fail(error, LM_ERROR_SCAN, "format 06 field %s is not a data identifier and a text",
                       quoted);
    }
    g_autofree char *id = g_ascii_strup(text, (gssize)head);
    json_array_append_new(fields, json_pack("{ss ss%}", "id", id, "value", text + head, length - head));
    return true;
}

static bool read_gs1_field(const char *text, size_t length, json_t *fields, GError **error)
{
    g_autofree char *data = g_strndup(text, length);
    json_auto_t *own = lm_gs1_split(data, error);
    return own && json_array_extend(fields, own) == 0;
}

static bool is_read(const char *envelope)
{
    return g_str_has_prefix(envelope, "05") || g_str_has_prefix(envelope, "06");
}

/* Reads the fields of one envelope, up to the RS or EOT after them. */
static bool read_envelope(const char *text, json_t *fields, GError **error)
{
    bool gs1 = text[1] == '5';
    text += 2;
    if (*text != *GS)
        return lm_fail(error, LM_ERROR_SCAN,
                       "the ISO 15434 envelope has lost its separators (GS); set the scanner to send control "
                       "characters");
    while (*text == *GS) {
        size_t length = strcspn(++text, GS RS EOT);
        if (length && !(gs1 ? read_gs1_field : read_data_field)(text, length, fields, error))
            return false;
        text += length;
    }
    return true;
}

/* An envelope of another format, such as a carrier's 01; or what a scanner makes of the closing EOT. */
static bool is_passed_over(const char *text, size_t length)
{
    return (g_ascii_isdigit(text[0]) && g_ascii_isdigit(text[1]) && !g_ascii_isalpha(text[2])) ||
           (!text[length] && length <= TRAILER_MAX);
}

static json_t *refuse_format(const char *envelope, GError **error)
{
    g_autofree char *quoted = lm_quote(envelope, -1);
    lm_fail(error, LM_ERROR_SCAN,
            "only the formats 05 and 06 of ISO 15434 are read, but an envelope begins %s", quoted);
    return NULL;
}

json_t *lm_iso15434_split(const char *message, GError **error)
{
    if (!g_str_has_prefix(message, OPENING)) {
        lm_fail(error, LM_ERROR_SCAN, "an ISO 15434 message begins with " OPENING);
        return NULL;
    }
    json_auto_t *fields = json_array();
    bool any = false;
    for (const char *at = message; *at; at += strspn(at, RS EOT)) {
        /* Some scanners pass GS on but drop RS. */
        if (g_str_has_prefix(at, OPENING)) {
            at += strlen(OPENING);
            continue;
        }
        size_t length = strcspn(at, RS EOT);
        if (!is_read(at) && !is_passed_over(at, length))
            return refuse_format(at, error);
        if (is_read(at) && !read_envelope(at, fields, error))
            return NULL;
        any |= is_read(at);
        at += length;
    }
    const char *first = message + strlen(OPENING);
    return any ? json_incref(fields) : refuse_format(first + strspn(first, RS), error);
}
