#include "barcode/gs1.h"

#include "barcode/internal/fault.h"

#define GS "\x1D"
#define SSCC_BODY 16

/* The identifiers from `first` to `last`, which have the same number of digits. */
typedef struct {
    const char *first;
    const char *last;
    size_t min;
    size_t max;
    bool numeric;
    bool checked; /* ends in a check digit */
} Identifier;

/* GS1 General Specifications 3.2: those of trade items and logistics. */
static const Identifier identifiers[] = {
    {.first = "00", .last = "00", .min = 18, .max = 18, .numeric = true, .checked = true},
    {.first = "01", .last = "03", .min = 14, .max = 14, .numeric = true, .checked = true},
    {.first = "10", .last = "10", .min = 1, .max = 20},
    {.first = "11", .last = "13", .min = 6, .max = 6, .numeric = true},
    {.first = "15", .last = "17", .min = 6, .max = 6, .numeric = true},
    {.first = "20", .last = "20", .min = 2, .max = 2, .numeric = true},
    {.first = "21", .last = "22", .min = 1, .max = 20},
    {.first = "235", .last = "235", .min = 1, .max = 28},
    {.first = "240", .last = "241", .min = 1, .max = 30},
    {.first = "242", .last = "242", .min = 1, .max = 6, .numeric = true},
    {.first = "243", .last = "243", .min = 1, .max = 20},
    {.first = "250", .last = "251", .min = 1, .max = 30},
    {.first = "254", .last = "254", .min = 1, .max = 20},
    {.first = "30", .last = "30", .min = 1, .max = 8, .numeric = true},
    {.first = "3100", .last = "3695", .min = 6, .max = 6, .numeric = true},
    {.first = "37", .last = "37", .min = 1, .max = 8, .numeric = true},
    {.first = "400", .last = "401", .min = 1, .max = 30},
    {.first = "402", .last = "402", .min = 17, .max = 17, .numeric = true, .checked = true},
    {.first = "403", .last = "403", .min = 1, .max = 30},
    {.first = "410", .last = "417", .min = 13, .max = 13, .numeric = true, .checked = true},
    {.first = "420", .last = "420", .min = 1, .max = 20},
    {.first = "421", .last = "421", .min = 4, .max = 12},
    {.first = "422", .last = "422", .min = 3, .max = 3, .numeric = true},
    {.first = "424", .last = "424", .min = 3, .max = 3, .numeric = true},
    {.first = "426", .last = "426", .min = 3, .max = 3, .numeric = true},
    {.first = "7003", .last = "7003", .min = 10, .max = 10, .numeric = true},
    {.first = "7021", .last = "7022", .min = 1, .max = 20},
    {.first = "8004", .last = "8004", .min = 1, .max = 30},
    {.first = "8008", .last = "8008", .min = 8, .max = 12, .numeric = true},
    {.first = "8010", .last = "8010", .min = 1, .max = 30},
    {.first = "8011", .last = "8011", .min = 1, .max = 12, .numeric = true},
    {.first = "8012", .last = "8012", .min = 1, .max = 20},
    {.first = "90", .last = "90", .min = 1, .max = 30},
    {.first = "91", .last = "99", .min = 1, .max = 90},
};

/* Brackets mark out a field, so there an identifier need not be known. */
static const Identifier any_identifier = {.min = 1, .max = 90};

static const Identifier *identifier_at(const char *text)
{
    size_t digits = strspn(text, G_CSET_DIGITS);
    for (size_t i = 0; i < G_N_ELEMENTS(identifiers); i++) {
        const Identifier *row = &identifiers[i];
        size_t length = strlen(row->first);
        if (length <= digits && strncmp(text, row->first, length) >= 0 &&
            strncmp(text, row->last, length) <= 0)
            return row;
    }
    return NULL;
}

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

static bool check_value(const Identifier *rule, const char *id, const char *value, GError **error)
{
    size_t length = strlen(value);
    g_autofree char *quoted = lm_quote(value, -1);
    if (length > rule->max && rule->min < rule->max)
        return lm_fail(
            error, LM_ERROR_SCAN,
            "GS1 field (%s) takes up to %zu characters, but has %zu: the separator (FNC1, GS) after it "
            "was probably lost; set the scanner to send it",
            id, rule->max, length);
    if (length < rule->min || length > rule->max)
        return lm_fail(error, LM_ERROR_SCAN, "GS1 field (%s) takes %s%zu character%s, not %s", id,
                       rule->min < rule->max ? "at least " : "", rule->min, rule->min == 1 ? "" : "s",
                       quoted);
    for (const char *at = value; *at; at++)
        if (rule->numeric ? !g_ascii_isdigit(*at) : !g_ascii_isgraph(*at))
            return lm_fail(error, LM_ERROR_SCAN, "GS1 field (%s) takes %s, not %s%s", id,
                           rule->numeric ? "digits" : "ASCII without spaces", quoted,
                           rule->numeric && rule->min < rule->max
                               ? "; the separator (FNC1, GS) after it may be lost"
                               : "");
    if (rule->checked && value[length - 1] != lm_gs1_check_digit(value, length - 1))
        return lm_fail(error, LM_ERROR_SCAN, "GS1 field (%s) is %s, but its check digit should be %c", id,
                       quoted, lm_gs1_check_digit(value, length - 1));
    return true;
}

/* The length of the "(21)" at `text`, or 0. */
static size_t bracket_length(const char *text)
{
    size_t digits = *text == '(' ? strspn(text + 1, G_CSET_DIGITS) : 0;
    return digits >= 2 && digits <= 4 && text[digits + 1] == ')' ? digits + 2 : 0;
}

/* Reads the field at `*at` and moves past it. */
static bool read_field(const char **at, bool brackets, json_t *fields, GError **error)
{
    const char *text = *at;
    size_t head = bracket_length(text);
    const Identifier *rule = identifier_at(text + (head ? 1 : 0));
    if (brackets ? !head : !rule || head) {
        g_autofree char *quoted = lm_quote(text, -1);
        return lm_fail(error, LM_ERROR_SCAN, "GS1 data has no known application identifier at %s", quoted);
    }
    g_autofree char *id = head ? g_strndup(text + 1, head - 2) : g_strndup(text, strlen(rule->first));
    if (!rule || strlen(rule->first) != strlen(id))
        rule = &any_identifier;

    text += head ? head : strlen(id);
    size_t limit = !brackets && rule->min == rule->max ? rule->max : G_MAXSIZE;
    size_t length = 0;
    while (text[length] && text[length] != *GS && length < limit &&
           !(brackets && bracket_length(text + length)))
        length++;
    g_autofree char *value = g_strndup(text, length);
    if (!check_value(rule, id, value, error))
        return false;
    json_array_append_new(fields, json_pack("{ss ss}", "id", id, "value", value));
    *at = text + length;
    return true;
}

json_t *lm_gs1_split(const char *data, GError **error)
{
    json_auto_t *fields = json_array();
    const char *at = data + strspn(data, GS);
    bool brackets = *at == '(';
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
