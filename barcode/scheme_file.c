/* Reads a scheme file, and checks the rules that span its fields. */
#include "barcode/internal/fault.h"
#include "barcode/internal/layout.h"
#include "barcode/internal/members.h"

#define ID_MAX_LENGTH 64

static bool parse_id(LmScheme *scheme, const char *id, GError **error)
{
    const char *own = NULL;
    if (!lm_member_text(scheme->file, "id", &own, error))
        return false;
    if (!id && !own)
        return lm_fail(error, LM_ERROR_SCHEME, "\"id\" is missing");
    id = id ? id : own;
    g_autofree char *quoted = lm_quote(id, -1);
    if (own && !g_str_equal(own, id))
        return lm_fail(error, LM_ERROR_SCHEME, "the file's id is \"%s\", not %s", own, quoted);
    size_t length = strspn(id, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_.");
    if (!g_ascii_isalnum(*id) || id[length] || length > ID_MAX_LENGTH)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "the id %s must be up to %d letters, digits, \"-\", \"_\" and \".\", and begin with a "
                       "letter or digit",
                       quoted, ID_MAX_LENGTH);
    scheme->id = scheme->title = g_string_chunk_insert(scheme->strings, id);
    return true;
}

/* Decoded fields and the values to encode each share one JSON object, so no two may have one name. */
static bool claim_name(GHashTable *names, const char *name, const char *suffix, GError **error)
{
    return g_hash_table_add(names, g_strconcat(name, suffix, NULL)) ||
           lm_fail(error, LM_ERROR_SCHEME, "the name \"%s%s\" is taken", name, suffix);
}

static bool place_field(LmScheme *scheme, const LmField *field, GHashTable *names, GError **error)
{
    if (scheme->min_length != scheme->max_length)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "it follows an optional field, but only the last may be optional");
    if (field->offset + field->width > LM_SERIAL_MAX)
        return lm_fail(error, LM_ERROR_SCHEME, "it makes the serial longer than %d characters",
                       LM_SERIAL_MAX);
    if (field->kind >= LM_KIND_YEAR && scheme->of_kind[field->kind])
        return lm_fail(error, LM_ERROR_SCHEME, "a scheme has only one %s", field->name);
    scheme->of_kind[field->kind] = field;
    scheme->max_length += field->width;
    scheme->min_length += field->optional ? 0 : field->width;

    bool named = field->kind == LM_KIND_TABLE && !field->decode_as_name;
    return (!lm_kind_is_input(field->kind) || claim_name(names, field->name, "", error)) &&
           (!named || claim_name(names, field->name, "_name", error)) &&
           (!field->flag.name || claim_name(names, field->flag.name, "", error));
}

static bool parse_fields(LmScheme *scheme, GError **error)
{
    json_t *fields = json_object_get(scheme->file, "fields");
    size_t count = json_array_size(fields);
    if (count == 0 || count > LM_SERIAL_MAX)
        return lm_fail(error, LM_ERROR_SCHEME, "\"fields\" must list 1 to %d fields", LM_SERIAL_MAX);

    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_hash_table_add(names, g_strdup("date"));
    g_hash_table_add(names, g_strdup("year_candidates"));
    for (LmKind kind = LM_KIND_YEAR; kind < LM_KIND_COUNT; kind++)
        g_hash_table_add(names, g_strdup(lm_kind_name(kind)));

    scheme->fields = g_new0(LmField, count);
    for (size_t i = 0; i < count; i++) {
        LmField *field = &scheme->fields[scheme->count++];
        field->offset = scheme->max_length;
        if (lm_field_parse(scheme, field, json_array_get(fields, i), error) &&
            place_field(scheme, field, names, error))
            continue;
        if (field->name)
            g_prefix_error(error, "field %zu (%s): ", i + 1, field->name);
        else
            g_prefix_error(error, "field %zu: ", i + 1);
        return false;
    }
    return true;
}

static bool check_date(const LmScheme *scheme, GError **error)
{
    const LmField *const *has = scheme->of_kind;
    int periods = !!has[LM_KIND_MONTH] + !!has[LM_KIND_WEEK] + !!has[LM_KIND_DAY_OF_YEAR];
    if (periods <= (has[LM_KIND_YEAR] ? 1 : 0) && (!has[LM_KIND_DAY] || has[LM_KIND_MONTH]))
        return true;
    return lm_fail(error, LM_ERROR_SCHEME,
                   "a date is a year, alone or with one of: month; month and day; week; day_of_year");
}

static bool check_coverage(const LmScheme *scheme, GError **error)
{
    const LmField *check = scheme->of_kind[LM_KIND_CHECK];
    for (size_t i = 0; check && i < scheme->count; i++) {
        const LmAlphabet *marks = &scheme->fields[i].readable;
        size_t span = lm_alphabet_span(&check->alphabet, marks->marks, (size_t)marks->base);
        if (marks->marks[span])
            return lm_fail(error, LM_ERROR_SCHEME,
                           "field %zu (%s) may hold \"%c\", which the check character's alphabet lacks",
                           i + 1, scheme->fields[i].name, marks->marks[span]);
    }
    return true;
}

static bool draw_pattern(LmScheme *scheme, GError **error)
{
    g_autoptr(GString) pattern = g_string_new(NULL);
    for (const LmField *field = scheme->fields; field < scheme->fields + scheme->count; field++) {
        g_autofree char *own = field->printed ? g_strdup(field->printed) : g_strnfill(field->width, '#');
        g_string_append(pattern, g_strcanon(own, LM_SEPARATORS, '#'));
    }
    if (pattern->len == scheme->max_length)
        return true;
    scheme->pattern = g_string_chunk_insert(scheme->strings, pattern->str);
    return (pattern->str[0] == '#' && pattern->str[pattern->len - 1] == '#') ||
           lm_fail(error, LM_ERROR_SCHEME, "a serial cannot begin or end with a separator");
}

static bool parse_partner(LmScheme *scheme, json_t *object, GError **error)
{
    if (!lm_members_known(object, "scheme, fields", error) || !lm_member_required(object, "scheme", error) ||
        !lm_member_text(object, "scheme", &scheme->partner, error))
        return false;
    json_t *fields = scheme->partner_fields = json_object_get(object, "fields");
    bool named = !fields || json_is_object(fields);
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at))
        named &=
            lm_scheme_has_field(scheme, json_object_iter_key(at)) && lm_is_text(json_object_iter_value(at));
    return named || lm_fail(error, LM_ERROR_SCHEME,
                            "\"fields\" must map names of this scheme's fields to names of the other's");
}

static bool parse_scheme(LmScheme *scheme, const char *id, GError **error)
{
    json_t *file = scheme->file;
    json_t *format = json_object_get(file, "format");
    if (format && json_integer_value(format) != 1)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "\"format\" must be the number 1; a higher one needs a later release");
    const char *description = NULL;
    if (!lm_members_known(file, "format, id, title, description, only_when_named, pairs_with, fields",
                          error) ||
        !parse_id(scheme, id, error) || !lm_member_text(file, "title", &scheme->title, error) ||
        !lm_member_text(file, "description", &description, error) ||
        !lm_member_flag(file, "only_when_named", &scheme->only_when_named, error) ||
        !parse_fields(scheme, error))
        return false;
    if (!scheme->of_kind[LM_KIND_SEQUENCE])
        return lm_fail(error, LM_ERROR_SCHEME, "one field must be of kind \"sequence\"");
    json_t *partner = json_object_get(file, "pairs_with");
    if (partner && !parse_partner(scheme, partner, error)) {
        g_prefix_error(error, "pairs_with: ");
        return false;
    }
    return check_date(scheme, error) && check_coverage(scheme, error) && draw_pattern(scheme, error);
}

LmScheme *lm_scheme_new(const char *id, const json_t *file, GError **error)
{
    g_autoptr(LmScheme) scheme = g_atomic_rc_box_new0(LmScheme);
    scheme->file = json_deep_copy(file);
    scheme->strings = g_string_chunk_new(256);
    if (parse_scheme(scheme, id, error))
        return g_steal_pointer(&scheme);
    if (scheme->id)
        g_prefix_error(error, "scheme %s: ", scheme->id);
    else
        g_prefix_error(error, "scheme: ");
    return NULL;
}
