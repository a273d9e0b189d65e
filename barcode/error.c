#include "barcode/internal/fault.h"

#define QUOTED_MAX 80

typedef struct {
    char *text;
    char *suggestion;
    int offset;
    int length;
} LmErrorPrivate;

static void lm_error_private_init(LmErrorPrivate *details)
{
    *details = (LmErrorPrivate){.offset = -1, .length = -1};
}

static void lm_error_private_copy(const LmErrorPrivate *from, LmErrorPrivate *to)
{
    *to = *from;
    to->text = g_strdup(from->text);
    to->suggestion = g_strdup(from->suggestion);
}

static void lm_error_private_clear(LmErrorPrivate *details)
{
    g_free(details->text);
    g_free(details->suggestion);
}

G_DEFINE_EXTENDED_ERROR(LmError, lm_error)

static const LmErrorPrivate *details_of(const GError *error)
{
    static const LmErrorPrivate none = {.offset = -1, .length = -1};
    return error && error->domain == LM_ERROR ? lm_error_get_private(error) : &none;
}

const char *lm_error_name(const GError *error)
{
    static const char *const names[] = {
        [LM_ERROR_SCHEME] = "invalid_scheme", [LM_ERROR_FIELD] = "invalid_field",
        [LM_ERROR_SERIAL] = "invalid_serial", [LM_ERROR_AMBIGUOUS] = "ambiguous_serial",
        [LM_ERROR_SCAN] = "unreadable_code",
    };
    bool ours = error && error->domain == LM_ERROR && (size_t)error->code < G_N_ELEMENTS(names);
    return ours ? names[error->code] : NULL;
}

const char *lm_error_text(const GError *error)
{
    return details_of(error)->text;
}

int lm_error_offset(const GError *error)
{
    return details_of(error)->offset;
}

int lm_error_length(const GError *error)
{
    return details_of(error)->length;
}

const char *lm_error_suggestion(const GError *error)
{
    return details_of(error)->suggestion;
}

bool lm_fail(GError **error, LmErrorCode code, const char *format, ...)
{
    if (!error)
        return false;
    va_list values;
    va_start(values, format);
    g_propagate_error(error, g_error_new_valist(LM_ERROR, (int)code, format, values));
    va_end(values);
    return false;
}

void lm_fault_place(GError **error, const char *text, size_t offset, size_t length)
{
    if (!error)
        return;
    LmErrorPrivate *details = lm_error_get_private(*error);
    g_free(details->text);
    details->text = g_utf8_make_valid(text, -1);
    details->offset = (int)offset;
    details->length = (int)length;
}

void lm_fault_suggest(GError **error, const char *serial)
{
    if (!error)
        return;
    lm_error_get_private(*error)->suggestion = g_strdup(serial);
    lm_fault_append(error, "; did you mean %s?", serial);
}

void lm_fault_append(GError **error, const char *format, ...)
{
    if (!error)
        return;
    va_list values;
    va_start(values, format);
    g_autofree char *tail = g_strdup_vprintf(format, values);
    va_end(values);
    g_autofree char *head = (*error)->message;
    (*error)->message = g_strconcat(head, tail, NULL);
}

char *lm_quote(const char *text, gssize length)
{
    g_autofree char *valid = g_utf8_make_valid(text, length);
    GString *quoted = g_string_new("\"");
    const char *at = valid;
    for (int count = 0; *at && count < QUOTED_MAX; at = g_utf8_next_char(at), count++) {
        gunichar character = g_utf8_get_char(at);
        if (g_unichar_isprint(character))
            g_string_append_unichar(quoted, character);
        else
            g_string_append_printf(quoted, "<U+%04X>", character);
    }
    g_string_append(quoted, *at ? "...\"" : "\"");
    return g_string_free(quoted, FALSE);
}
