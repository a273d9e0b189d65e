/* One serial from named values, as a person gives them. */
#include "barcode/internal/calendar.h"
#include "barcode/internal/fault.h"
#include "barcode/stem.h"

bool lm_date_parse(const char *text, GDate *date)
{
    static const char shape[] = "9999-99-99";
    if (!text)
        return false;
    int numbers[3] = {0};
    for (size_t i = 0, part = 0; i < sizeof shape; i++) {
        if (shape[i] == '9' ? !g_ascii_isdigit(text[i]) : text[i] != shape[i])
            return false;
        if (shape[i] == '9')
            numbers[part] = numbers[part] * 10 + g_ascii_digit_value(text[i]);
        else
            part++;
    }
    LmDateParts parts = {
        {[LM_KIND_YEAR] = numbers[0], [LM_KIND_MONTH] = numbers[1], [LM_KIND_DAY] = numbers[2]}};
    return numbers[1] && numbers[2] && lm_calendar_join(&parts, date);
}

/* Removes a member, and gives it to the caller. */
static json_t *take(json_t *values, const char *name)
{
    json_t *value = json_incref(json_object_get(values, name));
    json_object_del(values, name);
    return value;
}

static bool take_date_part(const LmField *field, json_t *values, int *part, GError **error)
{
    json_auto_t *value = take(values, field->name);
    if (!value)
        return lm_fail(error, LM_ERROR_FIELD, "the date is missing: give date=YYYY-MM-DD%s%s",
                       field->kind == LM_KIND_YEAR ? "" : ", or also the ",
                       field->kind == LM_KIND_YEAR ? "" : field->name);
    /* A year is given in full, whatever its marks. */
    LmField full_year = {
        .kind = LM_KIND_NUMBER, .name = field->name, .width = 4, .min = 1000, .max = LM_YEAR_MAX};
    lm_alphabet_parse(&full_year.alphabet, "0-9");
    const LmField *form = field->kind == LM_KIND_YEAR ? &full_year : field;
    char marks[LM_SERIAL_SIZE];
    if (!lm_field_write(form, value, marks, error))
        return false;
    *part = (int)lm_field_number(form, marks);
    return true;
}

static bool take_date(const LmScheme *scheme, json_t *values, GDate *date, GError **error)
{
    json_auto_t *whole = take(values, "date");
    if (whole) {
        for (LmKind kind = LM_KIND_YEAR; lm_kind_is_date(kind); kind++)
            if (json_object_get(values, lm_kind_name(kind)))
                return lm_fail(error, LM_ERROR_FIELD, "give either the date or its %s, not both",
                               lm_kind_name(kind));
        g_autofree char *quoted = lm_quote(json_is_string(whole) ? json_string_value(whole) : "", -1);
        return lm_date_parse(json_string_value(whole), date) ||
               lm_fail(error, LM_ERROR_FIELD, "date takes a real date as YYYY-MM-DD, not %s", quoted);
    }
    if (!scheme->of_kind[LM_KIND_YEAR])
        return true;
    LmDateParts parts = {0};
    for (LmKind kind = LM_KIND_YEAR; lm_kind_is_date(kind); kind++)
        if (scheme->of_kind[kind] &&
            !take_date_part(scheme->of_kind[kind], values, &parts.of_kind[kind], error))
            return false;
    g_autofree char *words = lm_calendar_words(&parts);
    return lm_calendar_join(&parts, date) ||
           lm_fail(error, LM_ERROR_FIELD, "there is no %s in %d", words, parts.of_kind[LM_KIND_YEAR]);
}

/* A flag follows from its field, so one that is given can only agree or disagree. */
static bool flag_agrees(const LmField *field, const json_t *value, const char *key, GError **error)
{
    const char *text =
        json_is_boolean(value) ? (json_is_true(value) ? "true" : "false") : json_string_value(value);
    bool wanted = text && g_ascii_strcasecmp(text, "true") == 0;
    if (!wanted && (!text || g_ascii_strcasecmp(text, "false") != 0))
        return lm_fail(error, LM_ERROR_FIELD, "%s takes true or false", field->flag.name);
    if (lm_alphabet_has(&field->flag.marks, key[field->offset]) == wanted)
        return true;
    g_autofree char *words = lm_alphabet_words(&field->flag.marks);
    return lm_fail(error, LM_ERROR_FIELD, "%s is true when %s is %s, so it cannot be %s with \"%.*s\"",
                   field->flag.name, field->name, words, text, (int)field->width, key + field->offset);
}

static LmStem *stem_of(const LmScheme *scheme, const json_t *values, GError **error)
{
    json_auto_t *fields = json_copy((json_t *)values);
    json_object_del(fields, "sequence");
    for (size_t i = 0; i < scheme->count; i++)
        if (scheme->fields[i].flag.name)
            json_object_del(fields, scheme->fields[i].flag.name);
    GDate date;
    g_date_clear(&date, 1);
    if (!take_date(scheme, fields, &date, error))
        return NULL;

    g_autoptr(LmStem) stem = lm_stem_new(scheme, fields, &date, error);
    for (size_t i = 0; stem && i < scheme->count; i++) {
        const LmField *field = &scheme->fields[i];
        const json_t *flag = field->flag.name ? json_object_get(values, field->flag.name) : NULL;
        if (flag && !flag_agrees(field, flag, lm_stem_key(stem), error))
            return NULL;
    }
    return g_steal_pointer(&stem);
}

char *lm_encode(const LmScheme *scheme, const json_t *values, GError **error)
{
    g_autoptr(LmStem) stem = stem_of(scheme, values, error);
    if (!stem)
        return NULL;
    const json_t *number = json_object_get(values, "sequence");
    if (!number) {
        lm_fail(error, LM_ERROR_FIELD, "%s needs a value for sequence", scheme->id);
        return NULL;
    }
    const LmField *sequence = scheme->of_kind[LM_KIND_SEQUENCE];
    char marks[LM_SERIAL_SIZE];
    if (!lm_field_write(sequence, number, marks, error))
        return NULL;
    char serial[LM_SERIAL_SIZE];
    lm_stem_write(stem, lm_field_number(sequence, marks), serial);
    return g_strdup(serial);
}
