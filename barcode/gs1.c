#include "barcode/gs1.h"

#include "barcode/internal/fault.h"
#include "barcode/internal/identifiers.h"

#define GS "\x1D"
#define SSCC_BODY 16

char lm_gs1_check_digit(const char *digits, size_t length)
{
    int sum = 0;
    for (size_t i = 0; i < length; i++) {
        if (!g_ascii_isdigit(digits[i]))
            return 0;
        sum = (sum + (digits[i] - '0') * ((length - i) % 2 ? 3 : 1)) % 10;
    }
    return (char)('0' + (10 - sum) % 10);
}

/* The length of the "(21)" at `text`, or 0. `pair` is "()" or "[]". */
static size_t bracket_length(const char *text, const char *pair)
{
    size_t digits = *text == pair[0] ? strspn(text + 1, G_CSET_DIGITS) : 0;
    return digits >= 2 && digits <= 4 && text[digits + 1] == pair[1] ? digits + 2 : 0;
}

/* Reads the field at `*at` and moves past it. Brackets mark out a field, so there its identifier need not be
 * known. */
static bool read_field(const char **at, const char *brackets, json_t *fields, GError **error)
{
    const char *text = *at;
    size_t head = brackets ? bracket_length(text, brackets) : 0;
    const LmIdentifier *rule = brackets ? NULL : lm_identifier_at(text);
    if (!head && !rule) {
        g_autofree char *quoted = lm_quote(text, -1);
        return lm_fail(error, LM_ERROR_SCAN, "GS1 data has no known application identifier at %s", quoted);
    }
    g_autofree char *id = rule ? g_strndup(text, strlen(rule->first)) : g_strndup(text + 1, head - 2);
    text += rule ? strlen(id) : head;
    size_t limit = rule && rule->min == rule->max ? rule->max : G_MAXSIZE;
    size_t length = 0;
    while (text[length] && text[length] != *GS && length < limit &&
           !(brackets && bracket_length(text + length, brackets)))
        length++;
    g_autofree char *value = g_strndup(text, length);
    *at = text + length;
    return lm_identifier_append(fields, id, value, !brackets, error);
}

json_t *lm_gs1_split(const char *data, GError **error)
{
    json_auto_t *fields = json_array();
    const char *at = data + strspn(data, GS);
    const char *brackets = *at == '(' ? "()" : *at == '[' ? "[]" : NULL;
    do {
        if (!read_field(&at, brackets, fields, error))
            return NULL;
        at += strspn(at, GS);
    } while (*at);
    return json_incref(fields);
}

gint64 lm_sscc_last(const char *company_prefix)
{
    size_t length = strspn(company_prefix, G_CSET_DIGITS);
    if (length < 4 || length > 12 || company_prefix[length])
        return -1;
    gint64 last = 0;
    for (; length < SSCC_BODY; length++)
        last = last * 10 + 9;
    return last;
}

bool lm_sscc_build(int extension, const char *company_prefix, gint64 reference, char sscc[LM_SSCC_SIZE],
                   GError **error)
{
    gint64 last = lm_sscc_last(company_prefix);
    if (last < 0) {
        g_autofree char *quoted = lm_quote(company_prefix, -1);
        return lm_fail(error, LM_ERROR_FIELD, "a GS1 company prefix is 4 to 12 digits, not %s", quoted);
    }
    if (extension < 0 || extension > 9)
        return lm_fail(error, LM_ERROR_FIELD, "an SSCC's extension digit is 0 to 9, not %d", extension);
    if (reference < 0 || reference > last)
        return lm_fail(error, LM_ERROR_FIELD,
                       "company prefix %s leaves serial references 0 to %" G_GINT64_FORMAT
                       ", not %" G_GINT64_FORMAT,
                       company_prefix, last, reference);
    g_snprintf(sscc, LM_SSCC_SIZE, "%d%s%0*" G_GINT64_FORMAT, extension, company_prefix,
               SSCC_BODY - (int)strlen(company_prefix), reference);
    sscc[LM_SSCC_LENGTH - 1] = lm_gs1_check_digit(sscc, LM_SSCC_LENGTH - 1);
    sscc[LM_SSCC_LENGTH] = '\0';
    return true;
}

bool lm_sscc_valid(const char *text)
{
    return strlen(text) == LM_SSCC_LENGTH &&
           text[LM_SSCC_LENGTH - 1] == lm_gs1_check_digit(text, LM_SSCC_LENGTH - 1);
}

const char *lm_sscc_of_code(const char *code)
{
    return g_str_has_prefix(code, "00") && lm_sscc_valid(code + 2) ? code + 2 : NULL;
}
