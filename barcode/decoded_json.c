/* A decoded serial as JSON, for programs and for people. */
#include "barcode/catalog.h"
#include "barcode/internal/reading.h"

/* Room for the keys and values of any one field, leaving aside a table's names and the year's candidates. */
#define FIELD_ROOM 256
#define YEAR_ROOM sizeof "9999,"

/* These write without checking, into room that the caller has made, and give the new end. Names and marks
 * need no escaping. */

static char *put_key(char *at, const char *name, const char *suffix)
{
    *at++ = '"';
    while (*name)
        *at++ = *name++;
    while (*suffix)
        *at++ = *suffix++;
    *at++ = '"';
    *at++ = ':';
    return at;
}

static char *put_number(char *at, gint64 number)
{
    char digits[20];
    size_t count = 0;
    do
        digits[count++] = (char)('0' + number % 10);
    while (number /= 10);
    while (count)
        *at++ = digits[--count];
    return at;
}

static char *put_marks(char *at, const char *marks, size_t width)
{
    *at++ = '"';
    at = mempcpy(at, marks, width);
    *at++ = '"';
    return at;
}

static char *put_year(char *at, const LmDecoded *decoded)
{
    at = put_number(at, decoded->date.of_kind[LM_KIND_YEAR]);
    at = stpcpy(at, ",\"year_candidates\":");
    for (size_t i = 0; i < decoded->year_count; i++) {
        *at++ = i ? ',' : '[';
        at = put_number(at, decoded->years[i]);
    }
    *at++ = ']';
    return at;
}

static char *put_field(char *at, const LmDecoded *decoded, const LmField *field, const LmEntry *entry)
{
    const char *marks = decoded->serial + field->offset;
    at = put_key(at, field->name, "");
    if (field->kind == LM_KIND_YEAR)
        return put_year(at, decoded);
    if (field->kind == LM_KIND_NUMBER || lm_kind_is_date(field->kind))
        return put_number(at, lm_field_number(field, marks));
    if (entry && field->decode_as_name)
        return stpcpy(at, entry->json_name);

    at = put_marks(at, marks, field->width);
    if (entry) {
        *at++ = ',';
        at = stpcpy(put_key(at, field->name, "_name"), entry->json_name);
    }
    if (field->flag.name) {
        *at++ = ',';
        at = put_key(at, field->flag.name, "");
        at = stpcpy(at, lm_alphabet_has(&field->flag.marks, *marks) ? "true" : "false");
    }
    return at;
}

void lm_decoded_append_fields(const LmDecoded *decoded, GString *out)
{
    const LmScheme *scheme = decoded->scheme;
    size_t length = out->len;
    char opener = '{';
    for (const LmField *field = scheme->fields; field < scheme->fields + scheme->count; field++) {
        if (field->kind == LM_KIND_CONSTANT || !lm_decoded_has(decoded, field))
            continue;
        const LmEntry *entry = field->entries ? lm_field_entry(field, decoded->serial + field->offset) : NULL;
        size_t room = FIELD_ROOM + decoded->year_count * YEAR_ROOM + (entry ? strlen(entry->json_name) : 0);
        if (out->allocated_len <= length + room)
            g_string_set_size(out, length + room);
        out->str[length] = opener;
        opener = ',';
        length = (size_t)(put_field(out->str + length + 1, decoded, field, entry) - out->str);
    }
    g_string_append_c(g_string_set_size(out, length), '}');
}

json_t *lm_decoded_fields(const LmDecoded *decoded)
{
    g_autoptr(GString) text = g_string_new(NULL);
    lm_decoded_append_fields(decoded, text);
    return json_loadb(text->str, text->len, 0, NULL);
}

static json_t *list_of(const char *const *strings)
{
    json_t *list = json_array();
    for (; *strings; strings++)
        json_array_append_new(list, json_string(*strings));
    return list;
}

json_t *lm_decoded_json(const LmDecoded *decoded)
{
    const char *const *candidates = lm_decoded_candidates(decoded);
    g_autofree char *printed =
        decoded->scheme->pattern ? lm_scheme_print(decoded->scheme, decoded->serial) : NULL;
    return json_pack("{ss ss* ss so so so*}", "serial", decoded->serial, "printed", printed, "scheme",
                     decoded->scheme->id, "fields", lm_decoded_fields(decoded), "warnings",
                     list_of(lm_decoded_warnings(decoded)), "candidates",
                     candidates ? list_of(candidates) : NULL);
}

static char *year_meaning(const LmDecoded *decoded)
{
    int year = decoded->date.of_kind[LM_KIND_YEAR];
    GString *words = g_string_new(NULL);
    g_string_printf(words, "%d", year);
    const char *joint = " (or ";
    for (size_t i = 0; i < decoded->year_count; i++)
        if (decoded->years[i] != year) {
            g_string_append_printf(words, "%s%d", joint, decoded->years[i]);
            joint = ", ";
        }
    g_string_append(words, decoded->year_count > 1 ? ")" : "");
    return g_string_free(words, FALSE);
}

static char *text_meaning(const LmField *field, const char *marks)
{
    GString *words = g_string_new(marks);
    if (field->decimals)
        g_string_insert_c(words, (gssize)(field->width - field->decimals), '.');
    while ((field->unit || field->decimals) && words->str[0] == '0' && g_ascii_isdigit(words->str[1]))
        g_string_erase(words, 0, 1);
    if (field->unit)
        g_string_append_printf(words, " %s", field->unit);
    if (field->flag.name && lm_alphabet_has(&field->flag.marks, *marks))
        g_string_append_printf(words, ", %s", field->flag.title);
    return g_string_free(words, FALSE);
}

static char *meaning_of(const LmDecoded *decoded, const LmField *field, const char *marks)
{
    switch (field->kind) {
    case LM_KIND_CONSTANT:
        return g_strconcat("always ", marks, NULL);
    case LM_KIND_TEXT:
        return text_meaning(field, marks);
    case LM_KIND_TABLE: {
        const LmEntry *entry = lm_field_entry(field, marks);
        return g_strdup(entry ? entry->name : "not in the table");
    }
    case LM_KIND_YEAR:
        return year_meaning(decoded);
    case LM_KIND_MONTH:
        return g_strdup(lm_calendar_month_name(decoded->date.of_kind[LM_KIND_MONTH]));
    case LM_KIND_CHECK:
        return g_strdup("correct");
    default: {
        gint64 number = lm_field_number(field, marks);
        if (number < 0)
            return g_strdup(marks);
        return g_strdup_printf("%s%" G_GINT64_FORMAT, field->kind == LM_KIND_SEQUENCE ? "number " : "",
                               number);
    }
    }
}

json_t *lm_decoded_parts(const LmDecoded *decoded)
{
    const LmScheme *scheme = decoded->scheme;
    json_t *parts = json_array();
    for (size_t i = 0; i < scheme->count && lm_decoded_has(decoded, &scheme->fields[i]); i++) {
        const LmField *field = &scheme->fields[i];
        if (!field->width)
            continue;
        g_autofree char *marks = g_strndup(decoded->serial + field->offset, field->width);
        g_autofree char *meaning = meaning_of(decoded, field, marks);
        json_array_append_new(parts, json_pack("{ss ss si si ss ss}", "name", field->name, "title",
                                               field->title, "offset", (int)field->offset, "width",
                                               (int)field->width, "mark", marks, "meaning", meaning));
    }
    return parts;
}

static void add_spelling(json_t *list, const char *spelling)
{
    g_autofree char *upper = g_utf8_strup(spelling, -1);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (g_str_equal(json_string_value(json_array_get(list, i)), upper))
            return;
    json_array_append_new(list, json_string(upper));
}

static json_t *spellings_of(const LmField *field, const char *marks)
{
    json_t *list = json_pack("[s#]", marks, (int)field->width);
    const LmEntry *entry = lm_field_entry(field, marks);
    if (entry) {
        add_spelling(list, entry->name);
        for (size_t i = 0; i < json_array_size(entry->aliases); i++)
            add_spelling(list, json_string_value(json_array_get(entry->aliases, i)));
    }
    if (field->kind == LM_KIND_NUMBER) {
        g_autofree char *number = g_strdup_printf("%" G_GINT64_FORMAT, lm_field_number(field, marks));
        add_spelling(list, number);
    }
    return list;
}

json_t *lm_decoded_spellings(const LmDecoded *decoded)
{
    const LmScheme *scheme = decoded->scheme;
    json_t *spellings = json_object();
    for (size_t i = 0; i < scheme->count && lm_decoded_has(decoded, &scheme->fields[i]); i++) {
        const LmField *field = &scheme->fields[i];
        const char *marks = decoded->serial + field->offset;
        if (lm_kind_is_input(field->kind))
            json_object_set_new(spellings, field->name, spellings_of(field, marks));
        if (field->flag.name)
            json_object_set_new(
                spellings, field->flag.name,
                json_pack("[s]", lm_alphabet_has(&field->flag.marks, *marks) ? "TRUE" : "FALSE"));
    }
    return spellings;
}
