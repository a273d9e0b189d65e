#include "barcode/scan.h"

#include "barcode/gs1.h"
#include "barcode/internal/fault.h"
#include "barcode/internal/keyboard.h"
#include "barcode/iso15434.h"

#define GS "\x1D"
/* What scanners and editors put around a code: white space, STX, ETX, EOT and RS. */
#define PADDING " \t\r\n\v\f\x02\x03\x04\x1E"
#define LOST_SEPARATOR "the separator (FNC1, GS) may have been lost"
#define GTIN_FIELD_LENGTH 16

struct LmScan {
    GString *code;
    GString *text;
    GPtrArray *warnings;
    char *doubt;
    const char *format;
    json_t *fields;
};

LmScan *lm_scan_new(void)
{
    LmScan *scan = g_new0(LmScan, 1);
    scan->code = g_string_new(NULL);
    scan->text = g_string_new(NULL);
    scan->warnings = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    return scan;
}

static void forget(LmScan *scan)
{
    if (scan->warnings->len)
        g_ptr_array_set_size(scan->warnings, 0);
    g_clear_pointer(&scan->doubt, g_free);
    g_clear_pointer(&scan->fields, json_decref);
    scan->format = NULL;
}

void lm_scan_free(LmScan *scan)
{
    if (!scan)
        return;
    forget(scan);
    g_string_free(scan->code, TRUE);
    g_string_free(scan->text, TRUE);
    g_ptr_array_unref(scan->warnings);
    g_free(scan);
}

static size_t clean_span(const char *text, size_t length)
{
    size_t span = 0;
    while (span < length &&
           ((text[span] >= '0' && text[span] <= '9') || (text[span] >= 'A' && text[span] <= 'Z')))
        span++;
    return span;
}

static bool set_code(LmScan *scan, const char *text, GError **error)
{
    GString *code = g_string_truncate(scan->code, 0);
    for (; *text; text++)
        if (*text != ' ' && *text != '-')
            g_string_append_c(code, g_ascii_toupper(*text));
    if (code->len == 0)
        return lm_fail(error, LM_ERROR_SCAN, "the code is empty");
    size_t span = clean_span(code->str, code->len);
    if (span == code->len)
        return true;

    const char *at = code->str + span;
    g_autofree char *quoted = lm_quote(at, g_utf8_next_char(at) - at);
    lm_fail(error, LM_ERROR_SCAN, "position %zu is %s, but a code has only 0-9 and A-Z", span + 1, quoted);
    const char *advice =
        strchr("\t\r\n", *at) ? "give one code at a time" : lm_keyboard_advice(g_utf8_get_char(at));
    if (advice)
        lm_fault_append(error, "; %s", advice);
    lm_fault_place(error, code->str, span, 1);
    return false;
}

static const char *member_of(const json_t *field, const char *key)
{
    return json_string_value(json_object_get(field, key));
}

/* Takes the code from the first of `ids` that is present. `*taken` stays NULL if none is. */
static bool take_code(LmScan *scan, const char *const *ids, const json_t **taken, GError **error)
{
    for (; *ids && !*taken; ids++)
        for (size_t i = 0; i < json_array_size(scan->fields); i++) {
            const json_t *field = json_array_get(scan->fields, i);
            if (!g_str_equal(member_of(field, "id"), *ids))
                continue;
            if (*taken && !json_equal(*taken, field))
                return lm_fail(error, LM_ERROR_SCAN,
                               "the symbol has several %s fields; scan one item's own code", *ids);
            *taken = field;
        }
    return !*taken || set_code(scan, member_of(*taken, "value"), error);
}

static bool read_envelope(LmScan *scan, const char *text, GError **error)
{
    /* ANSI MH10.8.2: the serial, then the ids of packages and transport units. */
    static const char *const ids[] = {"S", "3S", "4S", "5S", "J", "1J", "2J", "3J", "4J", "5J", "6J", NULL};
    scan->format = "iso15434";
    scan->fields = lm_iso15434_split(text, error);
    const json_t *taken = NULL;
    return scan->fields && take_code(scan, ids, &taken, error) &&
           (taken ||
            lm_fail(error, LM_ERROR_SCAN, "the format 06 envelope has no serial (S) or package id (3S, J)"));
}

/* Where further GS1 fields could begin inside a value, at one of `ids`; or NULL. */
static const char *hidden_field(const char *value, const char *const *ids)
{
    for (const char *at = value + 1; *at; at++) {
        const char id[] = {at[0], at[1], '\0'};
        json_auto_t *rest = g_strv_contains(ids, id) ? lm_gs1_split(at, NULL) : NULL;
        if (rest)
            return at;
    }
    return NULL;
}

static bool read_gs1(LmScan *scan, const char *text, GError **error)
{
    static const char *const ids[] = {"21", "00", NULL};
    static const char *const followers[] = {"00", "01", "10", "11", "13", "15", "17", "24", "30", "37", NULL};
    scan->format = "gs1";
    scan->fields = lm_gs1_split(text, error);
    const json_t *taken = NULL;
    if (!scan->fields || !take_code(scan, ids, &taken, error))
        return false;

    /* A field that lost its separator runs on to the end, so only the last is in doubt. */
    const json_t *last = json_array_get(scan->fields, json_array_size(scan->fields) - 1);
    const char *id = member_of(last, "id");
    const char *value = member_of(last, "value");
    bool separated = *text == '(' || strchr(text + 1, *GS);
    if (!taken) {
        lm_fail(error, LM_ERROR_SCAN, "the GS1 data has no serial (21) or SSCC (00)");
        if (!separated && hidden_field(value, ids))
            lm_fault_append(error,
                            "; " LOST_SEPARATOR " inside field (%s), \"%s\"; set the scanner to send it", id,
                            value);
        return false;
    }
    const char *hidden =
        !separated && taken == last && g_str_equal(id, "21") ? hidden_field(value, followers) : NULL;
    if (hidden)
        scan->doubt = g_strdup_printf(LOST_SEPARATOR " inside GS1 field (21), before \"%s\"", hidden);
    return true;
}

/* A GTIN with its check digit, and another field after it. */
static bool opens_with_gtin(const char *text, size_t length)
{
    return length > GTIN_FIELD_LENGTH + 2 && text[0] == '0' && (text[1] == '1' || text[1] == '2') &&
           text[GTIN_FIELD_LENGTH - 1] == lm_gs1_check_digit(text + 2, GTIN_FIELD_LENGTH - 3) &&
           g_ascii_isdigit(text[GTIN_FIELD_LENGTH]) && g_ascii_isdigit(text[GTIN_FIELD_LENGTH + 1]);
}

/* A GS1 symbology prefix is not enough: scanners are found to send one with plain serials, and a lot mark
 * of digits would read as a weight. */
static bool is_gs1(const char *text, bool prefixed)
{
    size_t length = strlen(text);
    size_t digits = strspn(text, G_CSET_DIGITS);
    if (*text == '(')
        return g_ascii_isdigit(text[1]) && g_ascii_isdigit(text[2]);
    if (strchr(text, *GS))
        return digits >= 2;
    if (prefixed && g_str_has_prefix(text, "00"))
        return digits >= 2 + LM_SSCC_LENGTH;
    if (prefixed && (g_str_has_prefix(text, "01") || g_str_has_prefix(text, "02")))
        return digits >= GTIN_FIELD_LENGTH;
    return opens_with_gtin(text, length);
}

static bool read_text(LmScan *scan, GError **error)
{
    static const char *const gs1_prefixes[] = {"]C1", "]D2", "]E0", "]J1", "]Q3", NULL};
    GString *whole = scan->text;
    while (whole->len && strchr(PADDING GS, whole->str[whole->len - 1]))
        g_string_truncate(whole, whole->len - 1);
    char *text = whole->str + strspn(whole->str, PADDING);

    /* ISO/IEC 15424: "]", a letter for the symbology, and a modifier. */
    bool prefixed = false;
    if (text[0] == ']' && g_ascii_isalpha(text[1]) && g_ascii_isalnum(text[2])) {
        const char prefix[] = {']', g_ascii_toupper(text[1]), text[2], '\0'};
        prefixed = g_strv_contains(gs1_prefixes, prefix);
        text += strlen(prefix);
    }
    text += strspn(text, PADDING);
    prefixed |= *text == *GS;
    text += strspn(text, GS);

    if (g_str_has_prefix(text, "[)>") || g_str_has_prefix(text, ">[)>"))
        return read_envelope(scan, strchr(text, '['), error);
    /* People copy the spaces of a label's readable line. */
    char *end = text;
    for (const char *at = text; *at; at++)
        if (*at != ' ')
            *end++ = *at;
    *end = '\0';
    if (is_gs1(text, prefixed))
        return read_gs1(scan, text, error);
    if (!set_code(scan, text, error))
        return false;
    /* So that a cleaned code cleans to itself. */
    g_string_assign(whole, scan->code->str);
    return !opens_with_gtin(whole->str, whole->len) || read_gs1(scan, whole->str, error);
}

bool lm_scan_read(LmScan *scan, const char *raw, gssize length, GError **error)
{
    forget(scan);
    size_t size = length < 0 ? strlen(raw) : (size_t)length;
    if (size > LM_SCAN_MAX_BYTES)
        return lm_fail(error, LM_ERROR_SCAN, "the scan has %zu bytes, but the limit is %d", size,
                       LM_SCAN_MAX_BYTES);
    if (size && clean_span(raw, size) == size && !opens_with_gtin(raw, size)) {
        memmove(g_string_set_size(scan->code, size)->str, raw, size);
        return true;
    }
    if (!g_utf8_validate_len(raw, size, NULL))
        return lm_fail(error, LM_ERROR_SCAN, "the code is not UTF-8 text, or holds a NUL");
    g_autofree char *text = g_strndup(raw, size);
    lm_keyboard_restore(text, g_string_truncate(scan->text, 0), scan->warnings);
    if (read_text(scan, error))
        return true;
    for (const char *const *warning = lm_scan_warnings(scan); *warning; warning++)
        lm_fault_append(error, " (%s)", *warning);
    return false;
}

const char *lm_scan_code(const LmScan *scan)
{
    return scan->code->str;
}

const char *const *lm_scan_warnings(const LmScan *scan)
{
    return (const char *const *)scan->warnings->pdata;
}

const char *lm_scan_doubt(const LmScan *scan)
{
    return scan->doubt;
}

const char *lm_scan_format(const LmScan *scan)
{
    return scan->format;
}

const json_t *lm_scan_fields(const LmScan *scan)
{
    return scan->fields;
}

char *lm_scan_clean(const char *raw, GError **error)
{
    g_autoptr(LmScan) scan = lm_scan_new();
    return lm_scan_read(scan, raw, -1, error) ? g_strdup(lm_scan_code(scan)) : NULL;
}
