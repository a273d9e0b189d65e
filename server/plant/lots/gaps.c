#include "server/plant/lots/gaps.h"

/* A gap covers every day up to its end, and later days too for as long as they print the same stem: the
 * rest of the month, say, for a serial that has no day mark. */
static void add_gap(json_t *firsts, json_t *gap, const Product *product, json_t *fields, const GDate *date)
{
    GDate until;
    if (!lm_date_parse(json_string_value(json_object_get(gap, "until")), &until))
        return;
    LmStem *covered[PRODUCT_MAX_SERIALS] = {0};
    bool known =
        product_stems(product, fields, g_date_compare(date, &until) < 0 ? date : &until, covered, NULL);
    for (size_t i = 0; i < product->serial_count; i++) {
        json_t *first = known ? json_object_get(firsts, lm_stem_key(covered[i])) : NULL;
        if (first)
            json_integer_set(first,
                             json_integer_value(first) + json_integer_value(json_object_get(gap, "skip")));
        lm_stem_free(covered[i]);
    }
}

json_t *gaps_first_numbers(Db *db, const Product *product, json_t *fields, const GDate *date,
                           LmStem *const *stems, GError **error)
{
    json_auto_t *gaps = db_call(db, "counter_gaps", NULL, error);
    if (!gaps)
        return NULL;
    json_t *firsts = json_object();
    for (size_t i = 0; i < product->serial_count; i++)
        json_object_set_new(firsts, lm_stem_key(stems[i]), json_integer(lm_stem_first(stems[i])));
    for (size_t i = 0; i < json_array_size(gaps); i++)
        add_gap(firsts, json_array_get(gaps, i), product, fields, date);
    return firsts;
}
