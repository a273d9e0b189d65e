/* Scheme files. Whatever a scheme that loads can issue, it must read back. */
#include "barcode/barcode.h"
#include "tests/fuzz/fuzz.h"

/* The highest value of each field that takes one. */
static json_t *values_for(const LmScheme *scheme)
{
    json_auto_t *description = lm_scheme_describe(scheme);
    json_t *values = json_object();
    size_t i = 0;
    json_t *field = NULL;
    g_assert(description);
    json_array_foreach(json_object_get(description, "fields"), i, field) {
        if (!json_is_true(json_object_get(field, "input")))
            continue;
        const char *alphabet = json_string_value(json_object_get(field, "alphabet"));
        g_autofree char *marks = g_strnfill((gsize)json_integer_value(json_object_get(field, "width")),
                                            alphabet[strlen(alphabet) - 1]);
        json_t *value = json_object_get(json_array_get(json_object_get(field, "entries"), 0), "name");
        value = value ? value : json_object_get(field, "max");
        json_object_set_new(values, json_string_value(json_object_get(field, "name")),
                            value ? json_incref(value) : json_string(marks));
    }
    return values;
}

static void check_number(const LmScheme *scheme, const LmStem *stem, gint64 number, const GDate *date)
{
    char serial[LM_SERIAL_SIZE];
    size_t length = lm_stem_write(stem, number, serial);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(date, date);
    g_assert(length && lm_decode(scheme, serial, decoded, NULL) && lm_decoded_sequence(decoded) == number);

    g_autofree char *printed = lm_scheme_print(scheme, serial);
    g_autofree char *cleaned = lm_scan_clean(printed, NULL);
    g_autofree char *bare = lm_scan_clean(serial, NULL);
    g_assert(g_strcmp0(cleaned, bare) == 0);

    char key[LM_SERIAL_SIZE];
    lm_decoded_key(decoded, key);
    json_auto_t *json = lm_decoded_json(decoded);
    json_auto_t *parts = lm_decoded_parts(decoded);
    json_auto_t *spellings = lm_decoded_spellings(decoded);
    g_assert(g_str_equal(key, lm_stem_key(stem)) && json && json_array_size(parts) && spellings);

    for (size_t i = 0; i < length; i++) {
        char mark = serial[i];
        serial[i] = "0OIZ"[(i + length) % 4];
        g_autoptr(GError) error = NULL;
        if (!lm_decode(scheme, serial, decoded, &error))
            fuzz_check_error(error);
        serial[i] = mark;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_auto_t *file = json_loadb((const char *)data, size, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(LmScheme) scheme = lm_scheme_new(json_object_get(file, "id") ? NULL : "fuzz", file, &error);
    if (!scheme) {
        fuzz_check_error(error);
        return 0;
    }
    GDate date;
    lm_date_parse("2020-12-31", &date);
    g_date_add_days(&date, (guint)size);
    json_auto_t *values = values_for(scheme);
    g_autoptr(LmStem) stem = lm_stem_new(scheme, values, &date, &error);
    g_assert_no_error(error);
    check_number(scheme, stem, lm_stem_first(stem), &date);
    check_number(scheme, stem, lm_stem_last(stem), &date);
    return 0;
}
