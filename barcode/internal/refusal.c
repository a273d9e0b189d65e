/* Says why a text is not a serial, and what was probably meant. */
#include "barcode/internal/fault.h"
#include "barcode/internal/reading.h"

static char *field_takes(const LmField *field, size_t position)
{
    if (field->kind == LM_KIND_CONSTANT)
        return g_strdup_printf("\"%c\" must stand there", field->preset[position - field->offset]);
    g_autofree char *words = lm_alphabet_words(&field->readable);
    return g_strdup_printf("the %s takes %s", field->name, words);
}

/* Always gives false. */
static bool refuse_at(const LmScheme *scheme, const char *serial, size_t offset, size_t width,
                      const char *reason, GError **error)
{
    g_autofree char *found = lm_quote(serial + offset, (gssize)width);
    if (width == 1)
        lm_fail(error, LM_ERROR_SERIAL, "%s: position %zu is %s, but %s", scheme->id, offset + 1, found,
                reason);
    else
        lm_fail(error, LM_ERROR_SERIAL, "%s: positions %zu-%zu are %s, but %s", scheme->id, offset + 1,
                offset + width, found, reason);
    lm_fault_place(error, serial, offset, width);
    return false;
}

char *lm_scheme_lengths(const LmScheme *scheme)
{
    if (scheme->min_length == scheme->max_length)
        return g_strdup_printf("%zu", scheme->max_length);
    return g_strdup_printf("%zu or %zu", scheme->min_length, scheme->max_length);
}

bool lm_refuse_length(const LmScheme *scheme, const char *serial, GError **error)
{
    if (!error)
        return false;
    size_t length = strlen(serial);
    g_autofree char *lengths = lm_scheme_lengths(scheme);
    if (length > scheme->max_length) {
        g_autofree char *reason = g_strdup_printf("the serial has %s characters, not %zu", lengths, length);
        return refuse_at(scheme, serial, scheme->max_length, length - scheme->max_length, reason, error);
    }
    const LmField *field = scheme->fields;
    while (field->offset + field->width <= length)
        field++;
    g_autofree char *takes = field_takes(field, length);
    lm_fail(error, LM_ERROR_SERIAL, "%s: position %zu is missing (%s): the serial has %s characters, not %zu",
            scheme->id, length + 1, takes, lengths, length);
    lm_fault_place(error, serial, length, 1);
    return false;
}

bool lm_refuse_mark(const LmScheme *scheme, const LmField *field, const char *serial, size_t position,
                    GError **error)
{
    if (!error)
        return false;
    g_autofree char *reason = field_takes(field, position);
    return refuse_at(scheme, serial, position, 1, reason, error);
}

bool lm_refuse_number(const LmDecoded *decoded, const LmField *field, GError **error)
{
    if (!error)
        return false;
    char lowest[LM_SERIAL_SIZE] = "";
    char highest[LM_SERIAL_SIZE] = "";
    lm_alphabet_write(&field->alphabet, field->min - field->first, lowest, field->width);
    lm_alphabet_write(&field->alphabet, field->max - field->first, highest, field->width);
    g_autofree char *reason = g_strdup_printf("the %s runs from %s to %s", field->name, lowest, highest);
    return refuse_at(decoded->scheme, decoded->serial, field->offset, field->width, reason, error);
}

bool lm_refuse_check(const LmDecoded *decoded, char wanted, GError **error)
{
    if (!error)
        return false;
    g_autofree char *reason =
        g_strdup_printf("the other characters give the check character \"%c\", so one is mistyped", wanted);
    size_t position = decoded->scheme->of_kind[LM_KIND_CHECK]->offset;
    return refuse_at(decoded->scheme, decoded->serial, position, 1, reason, error);
}

bool lm_refuse_date(const LmDecoded *decoded, int first_year, GError **error)
{
    if (!error)
        return false;
    const LmField *const *of_kind = decoded->scheme->of_kind;
    const LmField *year = of_kind[LM_KIND_YEAR];
    const LmField *blamed = year;
    for (LmKind kind = LM_KIND_DAY; !first_year && lm_kind_is_date(kind); kind++)
        blamed = of_kind[kind] ? of_kind[kind] : blamed;

    g_autofree char *words = lm_calendar_words(&decoded->date);
    g_autoptr(GString) reason = g_string_new(NULL);
    const GDate *limit = &decoded->limit;
    if (first_year)
        g_string_printf(reason, "that makes %s in %d at the earliest, which is after %s, %04d-%02d-%02d",
                        words, first_year, decoded->as_of ? "the as-of date" : "today",
                        g_date_get_year(limit), (int)g_date_get_month(limit), g_date_get_day(limit));
    else if (blamed == year)
        g_string_printf(reason, "that marks no year from %d on", LM_YEAR_MIN);
    else
        g_string_printf(reason, "%s is not a date in any year marked \"%.*s\" from %d on", words,
                        (int)year->width, decoded->serial + year->offset, LM_YEAR_MIN);
    return refuse_at(decoded->scheme, decoded->serial, blamed->offset, blamed->width, reason->str, error);
}

static char twin_of(char mark)
{
    static const char twins[] = "O0I1";
    const char *at = strchr(twins, mark);
    return (char)(at && mark ? twins[(at - twins) ^ 1] : mark);
}

/* Takes over `wanted` if the marks differ from it only by twins. */
static bool mend_towards(char *marks, const char *wanted, size_t width)
{
    for (size_t i = 0; i < width; i++)
        if (marks[i] != wanted[i] && twin_of(marks[i]) != wanted[i])
            return false;
    memcpy(marks, wanted, width);
    return true;
}

static void mend_field(const LmField *field, char *marks)
{
    if (field->kind == LM_KIND_CONSTANT) {
        mend_towards(marks, field->preset, field->width);
        return;
    }
    if (field->kind == LM_KIND_TABLE && !lm_field_entry(field, marks))
        for (size_t i = 0; i < field->entry_count; i++)
            if (mend_towards(marks, field->entries[i].mark, field->width))
                return;
    const LmAlphabet *likely = field->usual.base ? &field->usual : &field->alphabet;
    for (size_t i = 0; i < field->width; i++)
        if (!lm_alphabet_has(likely, marks[i]) && lm_alphabet_has(likely, twin_of(marks[i])))
            marks[i] = twin_of(marks[i]);
}

bool lm_likely_serial(const LmScheme *scheme, const char *serial, size_t length, char likely[LM_SERIAL_SIZE])
{
    memcpy(likely, serial, length + 1);
    for (size_t i = 0; i < scheme->count && scheme->fields[i].offset < length; i++)
        mend_field(&scheme->fields[i], likely + scheme->fields[i].offset);
    if (!g_str_equal(likely, serial))
        return true;
    *likely = '\0';
    return false;
}
