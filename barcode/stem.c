#include "barcode/stem.h"

#include "barcode/internal/calendar.h"
#include "barcode/internal/fault.h"

struct LmStem {
    LmScheme *scheme;
    char key[LM_SERIAL_SIZE];
    size_t length;
};

static void write_date_part(const LmField *field, const LmDateParts *parts, char *marks)
{
    /* Only a year goes beyond its marks, and then they come round again. */
    gint64 index = (parts->of_kind[field->kind] - field->first) % field->capacity;
    lm_alphabet_write(&field->alphabet, index < 0 ? index + field->capacity : index, marks, field->width);
}

static bool write_fields(LmStem *stem, const json_t *fields, const LmDateParts *parts, GError **error)
{
    const LmScheme *scheme = stem->scheme;
    g_autoptr(GString) missing = g_string_new(NULL);
    for (size_t i = 0; i < scheme->count; i++) {
        const LmField *field = &scheme->fields[i];
        const json_t *value = lm_kind_is_input(field->kind) ? json_object_get(fields, field->name) : NULL;
        char *marks = stem->key + field->offset;
        if (value) {
            if (!lm_field_write(field, value, marks, error))
                return false;
        } else if (field->preset)
            memcpy(marks, field->preset, field->width);
        else if (lm_kind_is_date(field->kind))
            write_date_part(field, parts, marks);
        else if (!lm_kind_is_input(field->kind))
            memset(marks, '#', field->width);
        else if (!field->optional)
            g_string_append_printf(missing, "%s%s", missing->len ? ", " : "", field->name);
    }
    stem->length = strlen(stem->key);
    return !missing->len ||
           lm_fail(error, LM_ERROR_FIELD, "%s needs a value for %s", scheme->id, missing->str);
}

static bool names_known(const LmScheme *scheme, json_t *fields, GError **error)
{
    if (fields && !json_is_object(fields))
        return lm_fail(error, LM_ERROR_FIELD, "the fields must be a JSON object");
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at))
        if (!lm_field_find_input(scheme, json_object_iter_key(at), error))
            return false;
    return true;
}

LmStem *lm_stem_new(const LmScheme *scheme, const json_t *fields, const GDate *date, GError **error)
{
    if (!names_known(scheme, (json_t *)fields, error))
        return NULL;
    LmDateParts parts = {0};
    if (scheme->of_kind[LM_KIND_YEAR]) {
        if (!date || !g_date_valid(date)) {
            lm_fail(error, LM_ERROR_FIELD, "%s needs a date, as YYYY-MM-DD", scheme->id);
            return NULL;
        }
        /* GDate fills in its other form even when it is const, so a shared one is copied first. */
        GDate own = *date;
        parts = lm_calendar_split(scheme, &own);
    }
    g_autoptr(LmStem) stem = g_new0(LmStem, 1);
    stem->scheme = lm_scheme_ref(scheme);
    return write_fields(stem, fields, &parts, error) ? g_steal_pointer(&stem) : NULL;
}

void lm_stem_free(LmStem *stem)
{
    if (stem)
        lm_scheme_unref(stem->scheme);
    g_free(stem);
}

const char *lm_stem_key(const LmStem *stem)
{
    return stem->key;
}

gint64 lm_stem_first(const LmStem *stem)
{
    return stem->scheme->of_kind[LM_KIND_SEQUENCE]->min;
}

gint64 lm_stem_last(const LmStem *stem)
{
    return lm_scheme_sequence_last(stem->scheme);
}

size_t lm_stem_write(const LmStem *stem, gint64 number, char serial[LM_SERIAL_SIZE])
{
    const LmField *sequence = stem->scheme->of_kind[LM_KIND_SEQUENCE];
    const LmField *check = stem->scheme->of_kind[LM_KIND_CHECK];
    *serial = '\0';
    if (number < sequence->min || number > sequence->max)
        return 0;
    memcpy(serial, stem->key, stem->length + 1);
    lm_alphabet_write(&sequence->alphabet, number - sequence->first, serial + sequence->offset,
                      sequence->width);
    if (check)
        serial[check->offset] =
            lm_check_mark(check->check, &check->alphabet, serial, stem->length, check->offset);
    return stem->length;
}
