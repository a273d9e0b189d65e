#include "barcode/scan.h"

#include "barcode/internal/fault.h"
#include "barcode/internal/keyboard.h"
#include "barcode/internal/label.h"
#include "barcode/scheme.h"

struct LmScan {
    GString *code;
    GString *text;
    GPtrArray *warnings;
    char *doubt;
    LmLabel label;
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
    lm_label_clear(&scan->label);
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
        if (!strchr(" " LM_SEPARATORS, *text))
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

static bool take_code(LmScan *scan, GError **error)
{
    /* The serial, then the ids of packages and transport units. */
    static const char *const ids[] = {"S",  "21", "3S", "4S", "5S", "J",  "1J",
                                      "2J", "3J", "4J", "5J", "6J", "00", NULL};
    const LmLabel *label = &scan->label;
    LmLabelValue code = lm_label_value(label, ids);
    if (code.several)
        return lm_fail(error, LM_ERROR_SCAN, "the symbol has several %s fields; scan one item's own code",
                       code.id);
    if (code.text) {
        scan->doubt = lm_label_doubt(label, code.id);
        return set_code(scan, code.text, error);
    }
    lm_fail(error, LM_ERROR_SCAN,
            g_str_equal(label->format, "gs1")
                ? "the GS1 data has no serial (21) or SSCC (00)"
                : "the ISO 15434 envelope has no serial (S) or package id (3S, J)");
    lm_label_blame_separator(label, ids, error);
    return false;
}

static bool read_text(LmScan *scan, GError **error)
{
    bool prefixed = lm_label_trim(scan->text);
    if (!lm_label_read(&scan->label, scan->text->str, prefixed, scan->warnings, error))
        return false;
    if (!scan->label.format) {
        if (!set_code(scan, scan->text->str, error))
            return false;
        /* So that a cleaned code cleans to itself. */
        if (!lm_label_read(&scan->label, scan->code->str, false, scan->warnings, error))
            return false;
    }
    return !scan->label.format || take_code(scan, error);
}

bool lm_scan_read(LmScan *scan, const char *raw, gssize length, GError **error)
{
    forget(scan);
    size_t size = length < 0 ? strlen(raw) : (size_t)length;
    if (size && size <= LM_SCAN_MAX_BYTES && clean_span(raw, size) == size &&
        !lm_label_opens_with_gtin(raw, size)) {
        memmove(g_string_set_size(scan->code, size)->str, raw, size);
        return true;
    }
    g_autofree char *text = lm_label_text(raw, size, error);
    if (!text)
        return false;
    lm_keyboard_restore(text, g_string_truncate(scan->text, 0), scan->warnings);
    if (read_text(scan, error))
        return true;
    lm_label_blame_keyboard(scan->warnings, error);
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
    return scan->label.format;
}

const json_t *lm_scan_fields(const LmScan *scan)
{
    return scan->label.fields;
}

char *lm_scan_clean(const char *raw, GError **error)
{
    g_autoptr(LmScan) scan = lm_scan_new();
    return lm_scan_read(scan, raw, -1, error) ? g_strdup(lm_scan_code(scan)) : NULL;
}
