/* Scan clean-up, GS1 and format 06, then decoding against the built-in schemes. */
#include "barcode/barcode.h"
#include "server/cli/decode_output.h"
#include "server/plant/products/schemes.h"
#include "tests/fuzz/fuzz.h"

static void check_output(const DecodeResult *result)
{
    g_autoptr(GString) out = g_string_new(NULL);
    decode_output_json(result, out);
    json_auto_t *json = json_loadb(out->str, out->len, JSON_REJECT_DUPLICATES, NULL);
    g_assert(json && strchr(out->str, '\n') == out->str + out->len - 1);
    decode_output_line(result, g_string_truncate(out, 0));
    g_assert(strchr(out->str, '\n') == out->str + out->len - 1);
    decode_output_explained(result, out);
    g_assert(g_utf8_validate(out->str, -1, NULL) && !strchr(out->str, '\x1B'));
}

static void check_component(const char *raw, size_t size, LmComponentRole role)
{
    const char *name = role == LM_COMPONENT_LOT ? "lot" : "serial";
    g_autoptr(GError) error = NULL;
    json_auto_t *component = lm_component_read(raw, (gssize)size, role, &error);
    if (!component) {
        fuzz_check_error(error);
        return;
    }
    g_assert(json_object_get(component, "lot") || json_object_get(component, "serial"));
    json_t *value = json_object_get(component, name);
    json_auto_t *again = value ? lm_component_read(json_string_value(value), -1, role, NULL) : NULL;
    g_assert(!value || json_equal(value, json_object_get(again, name)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = g_strndup((const char *)data, size);
    json_decref(lm_gs1_split(text, NULL));
    json_decref(lm_iso15434_split(text, NULL));
    check_component((const char *)data, size, LM_COMPONENT_LOT);
    check_component((const char *)data, size, LM_COMPONENT_SERIAL);

    GDate today;
    lm_date_parse("2026-06-30", &today);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&today, NULL);
    g_autoptr(LmScan) scan = lm_scan_new();
    g_autoptr(GError) error = NULL;
    if (!lm_scan_read(scan, (const char *)data, (gssize)size, &error)) {
        fuzz_check_error(error);
    } else {
        const char *code = lm_scan_code(scan);
        g_assert(*code && !code[strspn(code, G_CSET_DIGITS G_CSET_A_2_Z)]);
        g_autofree char *again = lm_scan_clean(code, NULL);
        g_assert(lm_scan_format(scan) || g_strcmp0(again, code) == 0);
        if (!lm_catalog_decode(schemes_builtin(), code, decoded, &error))
            fuzz_check_error(error);
    }
    g_autofree char *input = g_utf8_make_valid(text, -1);
    check_output(&(DecodeResult){
        .input = input, .length = strlen(input), .scan = scan, .decoded = decoded, .error = error});
    return 0;
}
