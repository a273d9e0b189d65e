#include "server/plant/lots/outlook.h"

#include "server/plant/lots/issue.h"
#include "server/plant/products/examples.h"
#include "server/platform/contract/code.h"

enum { NEXT_SERIALS = 3, LONGEST_PERIOD_DAYS = 53 * 7 };

/* The shortest part of the date comes first, because it decides when the counter starts again. */
static const struct {
    const char *kind;
    const char *period;
    int days;
} PERIODS[] = {{"day", "day", 1},
               {"day_of_year", "day", 1},
               {"week", "week", 7},
               {"month", "month", 31},
               {"year", "year", 366}};

static bool has_kind(json_t *described, const char *kind)
{
    size_t index;
    json_t *field;
    json_array_foreach(json_object_get(described, "fields"), index, field)
        if (g_str_equal(json_string_value(json_object_get(field, "kind")), kind))
            return true;
    return false;
}

/* The first day after `day` that has another counter. */
static json_t *restart_day(const Product *product, json_t *examples, const LmStem *stem, GDate day)
{
    for (int i = 0; i < LONGEST_PERIOD_DAYS; i++) {
        g_date_add_days(&day, 1);
        g_autoptr(LmStem) later = NULL;
        if (product_stems(product, examples, &day, &later, NULL) &&
            !g_str_equal(lm_stem_key(later), lm_stem_key(stem)))
            return catalog_day_json(&day);
    }
    return json_null();
}

static json_t *counter_json(const Product *product, json_t *examples, const LmStem *stem, const GDate *day)
{
    json_auto_t *described = lm_scheme_describe(product->serials[0].scheme);
    json_int_t capacity = lm_stem_last(stem) - lm_stem_first(stem) + 1;
    for (size_t i = 0; i < G_N_ELEMENTS(PERIODS); i++)
        if (has_kind(described, PERIODS[i].kind))
            return json_pack("{sI ss so sI}", "capacity", capacity, "restarts", PERIODS[i].period,
                             "restarts_on", restart_day(product, examples, stem, *day), "per_day",
                             capacity / PERIODS[i].days);
    return json_pack("{sI ss sn sn}", "capacity", capacity, "restarts", "never", "restarts_on", "per_day");
}

/* The marks of the fields that take values. */
static json_t *marks_of(const LmDecoded *decoded)
{
    json_t *marks = json_object();
    json_auto_t *parts = lm_decoded_parts(decoded);
    size_t index;
    json_t *part;
    json_array_foreach(parts, index, part) {
        const char *name = json_string_value(json_object_get(part, "name"));
        json_t *mark = json_object_get(part, "mark");
        if (lm_scheme_has_field(lm_decoded_scheme(decoded), name) &&
            lm_scheme_accepts(lm_decoded_scheme(decoded), name, mark, NULL))
            json_object_set(marks, name, mark);
    }
    return marks;
}

/* Whether the counter of today has yet to reach a serial that is not on record. */
static json_t *lies_ahead(Db *db, const LmDecoded *decoded, json_t *marks, const GDate *today, GError **error)
{
    char key[LM_SERIAL_SIZE];
    lm_decoded_key(decoded, key);
    g_autoptr(LmStem) stem = lm_stem_new(lm_decoded_scheme(decoded), marks, today, NULL);
    if (!stem || !g_str_equal(key, lm_stem_key(stem)))
        return json_false();
    json_auto_t *counters =
        db_callf(db, "counters_read", error, "{s{sI}}", "stems", key, (json_int_t)lm_stem_first(stem));
    json_auto_t *taken =
        counters ? db_callf(db, "codes_taken", error, "{s[s]}", "codes", lm_decoded_serial(decoded)) : NULL;
    if (!taken)
        return NULL;
    return json_boolean(json_object_size(taken) == 0 &&
                        lm_decoded_sequence(decoded) >= json_integer_value(json_object_get(counters, key)));
}

static json_t *read_sample(Db *db, const LmScheme *scheme, json_t *input, const GDate *today, GError **error)
{
    g_autoptr(GError) fault = NULL;
    g_autofree char *code = code_clean(json_string_value(input), json_string_length(input), NULL, &fault);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(today, NULL);
    if (!code || !lm_decode(scheme, code, decoded, &fault))
        return json_pack("{sO ss}", "input", input, "refusal", fault->message);
    json_auto_t *marks = marks_of(decoded);
    json_t *ahead = lies_ahead(db, decoded, marks, today, error);
    return ahead ? json_pack("{sO so sO sI so}", "input", input, "decoded", catalog_explain(decoded), "marks",
                             marks, "sequence", (json_int_t)lm_decoded_sequence(decoded), "ahead", ahead)
                 : NULL;
}

/* The first sample that can be read also gives `fields` their values. */
static json_t *read_samples(Db *db, const LmScheme *scheme, json_t *inputs, const GDate *today,
                            json_t *fields, GError **error)
{
    json_auto_t *samples = json_array();
    size_t index;
    json_t *input;
    json_array_foreach(inputs, index, input) {
        json_t *sample = read_sample(db, scheme, input, today, error);
        if (json_array_append_new(samples, sample) != 0)
            return NULL;
        json_object_update_missing(fields, json_object_get(sample, "marks"));
    }
    return json_incref(samples);
}

json_t *outlook_of_scheme(Db *db, json_t *args, GError **error)
{
    GDate day;
    g_autoptr(LmScheme) scheme = catalog_scheme(args, error);
    if (!scheme || !catalog_day(db, json_string_value(json_object_get(args, "date")), NULL, &day, error))
        return NULL;
    json_auto_t *fields = json_object();
    json_auto_t *samples = read_samples(db, scheme, json_object_get(args, "samples"), &day, fields, error);
    char name[] = "the preview";
    Product product = {.id = name, .serials = {{.scheme = scheme, .fields = fields}}, .serial_count = 1};
    json_auto_t *examples = examples_fields(&product);
    g_autoptr(LmStem) stem = NULL;
    json_auto_t *next = samples && product_stems(&product, examples, &day, &stem, error)
                            ? issue_peek(db, &product, examples, &day, NEXT_SERIALS, error)
                            : NULL;
    if (!next)
        return NULL;
    return json_pack("{so sO so sO}", "date", catalog_day_json(&day), "next", json_array_get(next, 0),
                     "counter", counter_json(&product, examples, stem, &day), "samples", samples);
}
