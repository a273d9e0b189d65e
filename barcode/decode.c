#include "barcode/internal/fault.h"
#include "barcode/internal/reading.h"

/* The Gregorian calendar repeats itself after this many years. */
#define CALENDAR_CYCLE 400

LmDecoded *lm_decoded_new(const GDate *today, const GDate *as_of)
{
    LmDecoded *decoded = g_new0(LmDecoded, 1);
    decoded->limit = as_of ? *as_of : *today;
    decoded->as_of = as_of != NULL;
    /* Week 1 of the year after the limit may begin before it. */
    decoded->years = g_new(int, MAX(g_date_get_year(&decoded->limit) + 2 - LM_YEAR_MIN, 1));
    decoded->warnings = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    decoded->candidates = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    return decoded;
}

void lm_decoded_free(LmDecoded *decoded)
{
    if (!decoded)
        return;
    g_free(decoded->years);
    g_ptr_array_unref(decoded->warnings);
    g_ptr_array_unref(decoded->candidates);
    g_free(decoded);
}

G_GNUC_PRINTF(2, 3) static void warn(LmDecoded *decoded, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_ptr_array_add(decoded->warnings, g_strdup_vprintf(format, values));
    va_end(values);
}

static bool read_marks(const LmScheme *scheme, const char *serial, size_t length, GError **error)
{
    for (const LmField *field = scheme->fields; field < scheme->fields + scheme->count; field++)
        for (size_t at = field->offset; at < MIN(field->offset + field->width, length); at++)
            if (!lm_field_reads(field, serial, at))
                return lm_refuse_mark(scheme, field, serial, at, error);
    return true;
}

/* Sets `*unusual` for marks that the scheme reads but would not issue. */
static bool read_field(LmDecoded *decoded, const LmField *field, bool *unusual, GError **error)
{
    const char *marks = decoded->serial + field->offset;
    if (field->kind == LM_KIND_TABLE && !lm_field_entry(field, marks)) {
        warn(decoded, "%s \"%.*s\" at position %zu is not in the scheme's table", field->name,
             (int)field->width, marks, field->offset + 1);
        *unusual = true;
    } else if (field->usual.base && lm_alphabet_span(&field->usual, marks, field->width) < field->width) {
        g_autofree char *words = lm_alphabet_words(&field->usual);
        warn(decoded, "%s \"%.*s\" at position %zu is usually %s, so this may not be a %s serial",
             field->name, (int)field->width, marks, field->offset + 1, words, decoded->scheme->id);
        *unusual = true;
    } else if (field->kind == LM_KIND_SEQUENCE) {
        *unusual |= lm_alphabet_span(&field->alphabet, marks, field->width) < field->width;
    } else if (field->kind == LM_KIND_CHECK) {
        char wanted =
            lm_check_mark(field->check, &field->alphabet, decoded->serial, decoded->length, field->offset);
        return *marks == wanted || lm_refuse_check(decoded, wanted, error);
    } else if (field->capacity && field->kind != LM_KIND_YEAR) {
        gint64 number = lm_field_number(field, marks);
        if (number < field->min || number > field->max)
            return lm_refuse_number(decoded, field, error);
        if (lm_kind_is_date(field->kind))
            decoded->date.of_kind[field->kind] = (int)number;
    }
    return true;
}

/* The first year from LM_YEAR_MIN that the marks stand for, and how long they take to come round. */
static gint64 first_marked_year(LmDecoded *decoded, const LmField *field, gint64 *cycle)
{
    const char *marks = decoded->serial + field->offset;
    gint64 year = lm_field_number(field, marks);
    if (year >= 0) {
        *cycle = field->capacity;
        gint64 later = (year - LM_YEAR_MIN) % field->capacity;
        return LM_YEAR_MIN + (later < 0 ? later + field->capacity : later);
    }
    *cycle = LM_YEAR_MAX;
    year = field->unconfirmed_first + lm_alphabet_read(&field->unconfirmed, marks, 1);
    warn(decoded, "the year mark \"%c\" is believed to mean %d, but that is unconfirmed", *marks, (int)year);
    return year;
}

static bool read_year(LmDecoded *decoded, const LmField *field, GError **error)
{
    gint64 cycle = 0;
    gint64 year = first_marked_year(decoded, field, &cycle);
    int last_year = g_date_get_year(&decoded->limit) + (decoded->date.of_kind[LM_KIND_WEEK] ? 1 : 0);
    int too_late = 0;
    int *marked = &decoded->date.of_kind[LM_KIND_YEAR];
    /* Beyond the limit the search goes on only to tell a future date from an impossible one. */
    for (; !too_late && year <= MIN(last_year + (decoded->year_count ? 0 : CALENDAR_CYCLE), LM_YEAR_MAX);
         year += cycle) {
        *marked = (int)year;
        GDate date;
        if (!lm_calendar_join(&decoded->date, &date))
            continue;
        if (g_date_compare(&date, &decoded->limit) <= 0)
            decoded->years[decoded->year_count++] = *marked;
        else
            too_late = *marked;
    }
    if (!decoded->year_count)
        return lm_refuse_date(decoded, too_late, error);
    *marked = decoded->years[decoded->as_of || decoded->scheme->latest_year ? decoded->year_count - 1 : 0];
    return true;
}

bool lm_read(const LmScheme *scheme, const char *serial, size_t length, LmDecoded *decoded, GError **error)
{
    if (!lm_scheme_has_length(scheme, length))
        return lm_refuse_length(scheme, serial, error);
    if (!read_marks(scheme, serial, length, error))
        return false;

    decoded->scheme = scheme;
    memmove(decoded->serial, serial, length + 1);
    decoded->length = length;
    decoded->date = (LmDateParts){0};
    decoded->year_count = 0;
    decoded->suggestion[0] = '\0';
    if (decoded->warnings->len)
        g_ptr_array_set_size(decoded->warnings, 0);

    bool unusual = false;
    for (size_t i = 0; i < scheme->count && lm_decoded_has(decoded, &scheme->fields[i]); i++)
        if (!read_field(decoded, &scheme->fields[i], &unusual, error))
            return false;
    if (scheme->of_kind[LM_KIND_YEAR] && !read_year(decoded, scheme->of_kind[LM_KIND_YEAR], error))
        return false;
    if (unusual && lm_likely_serial(scheme, decoded->serial, length, decoded->suggestion))
        warn(decoded, "O and 0, or I and 1, may be confused: did you mean %s?", decoded->suggestion);
    return true;
}

bool lm_decode(const LmScheme *scheme, const char *serial, LmDecoded *decoded, GError **error)
{
    if (decoded->candidates->len)
        g_ptr_array_set_size(decoded->candidates, 0);
    size_t length = strlen(serial);
    if (lm_read(scheme, serial, length, decoded, error))
        return true;
    char likely[LM_SERIAL_SIZE];
    if (error && lm_scheme_has_length(scheme, length) && lm_likely_serial(scheme, serial, length, likely) &&
        lm_read(scheme, likely, length, decoded, NULL))
        lm_fault_suggest(error, likely);
    return false;
}

const LmScheme *lm_decoded_scheme(const LmDecoded *decoded)
{
    return decoded->scheme;
}

const char *lm_decoded_serial(const LmDecoded *decoded)
{
    return decoded->serial;
}

bool lm_decoded_date(const LmDecoded *decoded, GDate *date)
{
    return decoded->year_count && lm_calendar_join(&decoded->date, date);
}

bool lm_decoded_last_date(const LmDecoded *decoded, GDate *date)
{
    const int *part = decoded->date.of_kind;
    if (!lm_decoded_date(decoded, date))
        return false;
    if (part[LM_KIND_WEEK]) {
        g_date_add_days(date, 6);
    } else if (!part[LM_KIND_DAY] && !part[LM_KIND_DAY_OF_YEAR]) {
        g_date_add_months(date, part[LM_KIND_MONTH] ? 1 : 12);
        g_date_subtract_days(date, 1);
    }
    return true;
}

gint64 lm_decoded_sequence(const LmDecoded *decoded)
{
    const LmField *field = decoded->scheme->of_kind[LM_KIND_SEQUENCE];
    return lm_field_number(field, decoded->serial + field->offset);
}

void lm_decoded_key(const LmDecoded *decoded, char key[LM_SERIAL_SIZE])
{
    memcpy(key, decoded->serial, decoded->length + 1);
    for (LmKind kind = LM_KIND_SEQUENCE; kind <= LM_KIND_CHECK; kind++) {
        const LmField *field = decoded->scheme->of_kind[kind];
        if (field)
            memset(key + field->offset, '#', field->width);
    }
}

char *lm_decoded_mark(const LmDecoded *decoded, const char *name)
{
    const LmField *field = lm_field_find(decoded->scheme, name);
    return field && lm_decoded_has(decoded, field) ? g_strndup(decoded->serial + field->offset, field->width)
                                                   : NULL;
}

const char *const *lm_decoded_warnings(const LmDecoded *decoded)
{
    return (const char *const *)decoded->warnings->pdata;
}

const char *lm_decoded_suggestion(const LmDecoded *decoded)
{
    return decoded->suggestion[0] ? decoded->suggestion : NULL;
}
