#include "server/plant/products/agreement.h"

char *agreement_fixed_mark(const LmScheme *scheme, json_t *fields, const char *name)
{
    json_t *value = json_object_get(fields, name);
    return value && lm_scheme_identifies_product(scheme, name) ? lm_scheme_mark(scheme, name, value, NULL)
                                                               : NULL;
}

char *agreement_product_fault(const LmDecoded *decoded, json_t *fields, const char *product)
{
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at)) {
        const char *name = json_object_iter_key(at);
        g_autofree char *fixed = agreement_fixed_mark(lm_decoded_scheme(decoded), fields, name);
        g_autofree char *found = fixed ? lm_decoded_mark(decoded, name) : NULL;
        if (found && !g_str_equal(found, fixed))
            return g_strdup_printf("its %s is %s, but that of %s is %s", name, found, product, fixed);
    }
    return NULL;
}

MarkedDays agreement_days(const LmDecoded *decoded)
{
    MarkedDays days = {0};
    if (lm_decoded_date(decoded, &days.first) && lm_decoded_last_date(decoded, &days.last))
        days.scheme = lm_decoded_scheme(decoded);
    g_strlcpy(days.serial, lm_decoded_serial(decoded), sizeof days.serial);
    return days;
}

static char *date_sentence(const MarkedDays *earlier, const MarkedDays *later)
{
    char until[sizeof "2009-03-15"];
    char from[sizeof "2009-03-15"];
    g_date_strftime(until, sizeof until, "%Y-%m-%d", &earlier->last);
    g_date_strftime(from, sizeof from, "%Y-%m-%d", &later->first);
    return g_strdup_printf("%s was made %s %s, but %s %s %s, so they seem to be of two modules.",
                           earlier->serial, g_date_compare(&earlier->first, &earlier->last) ? "by" : "on",
                           until, later->serial,
                           g_date_compare(&later->first, &later->last) ? "not before" : "on", from);
}

char *agreement_date_fault(const MarkedDays *days, size_t count, bool paired)
{
    for (const MarkedDays *one = days; one < days + count; one++)
        for (const MarkedDays *other = days; other < days + count; other++)
            if (one->scheme && other->scheme && g_date_compare(&one->last, &other->first) < 0 &&
                (!paired || lm_schemes_pair(one->scheme, other->scheme)))
                return date_sentence(one, other);
    return NULL;
}
