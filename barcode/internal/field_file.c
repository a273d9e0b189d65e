/* Reads one field of a scheme file. */
#include "barcode/internal/fault.h"
#include "barcode/internal/layout.h"
#include "barcode/internal/members.h"

#define ENTRIES_MAX 5000
#define FIRST_MAX 1000000000
#define ANY "kind, title, description, "
#define MARKS ANY "width, alphabet, "
#define INPUT MARKS "name, default, optional, identifies_product, "

typedef struct {
    const char *name;
    const char *title;
    const char *members;
    const char *alphabet;
    gint64 width;   /* 0 if the file must give it */
    gint64 highest; /* of a part of the date */
    bool (*parse)(LmScheme *scheme, LmField *field, json_t *object, GError **error);
} KindRule;

static const KindRule *rule_of(LmKind kind);

static bool parse_constant(LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    if (!lm_member_required(object, "text", error) || !lm_member_text(object, "text", &field->printed, error))
        return false;
    g_autoptr(GString) marks = g_string_new(NULL);
    for (const char *at = field->printed; *at; at++)
        if (!strchr(LM_SEPARATORS, *at))
            g_string_append_c(marks, *at);
    field->preset = g_string_chunk_insert(scheme->strings, marks->str);
    field->width = marks->len;
    if (lm_alphabet_span(&field->alphabet, field->preset, field->width) < field->width)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "\"text\" may hold only 0-9 and A-Z, and the separators " LM_SEPARATORS);
    field->alphabet = (LmAlphabet){0};
    lm_alphabet_merge(&field->alphabet, field->preset);
    field->readable = field->alphabet;
    return true;
}

static bool parse_flag(LmField *field, json_t *object, GError **error)
{
    LmFlag *flag = &field->flag;
    if (!lm_members_known(object, "name, title, marks", error) ||
        !lm_member_name(object, "name", &flag->name, error) || !lm_member_required(object, "marks", error))
        return false;
    flag->title = flag->name;
    return lm_member_text(object, "title", &flag->title, error) &&
           lm_member_alphabet(object, "marks", &flag->marks, error);
}

static bool parse_text(G_GNUC_UNUSED LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    json_t *flag = json_object_get(object, "flag");
    if (flag && !parse_flag(field, flag, error)) {
        g_prefix_error(error, "flag: ");
        return false;
    }
    gint64 decimals = 0;
    if (!lm_member_number(object, "decimals", 0, (gint64)field->width - 1, &decimals, error))
        return false;
    field->decimals = (size_t)decimals;
    if (!lm_member_alphabet(object, "usual", &field->usual, error))
        return false;
    if (field->usual.marks[lm_alphabet_span(&field->alphabet, field->usual.marks, (size_t)field->usual.base)])
        return lm_fail(error, LM_ERROR_SCHEME, "\"usual\" must be some of the field's marks");
    return lm_member_text(object, "unit", &field->unit, error);
}

static bool parse_range(LmField *field, json_t *object, GError **error)
{
    field->capacity = lm_alphabet_capacity(&field->alphabet, field->width);
    if (field->capacity < 2)
        return lm_fail(error, LM_ERROR_SCHEME, "its width and alphabet must give from 2 to 10^18 numbers");
    field->first = field->alphabet.marks[0] == '0' ? 0 : 1;
    if (!lm_member_number(object, "first", 0, FIRST_MAX, &field->first, error))
        return false;
    field->min = field->kind == LM_KIND_SEQUENCE ? MAX(field->first, 1) : field->first;
    field->max = field->first + field->capacity - 1;
    return lm_member_number(object, "min", field->first, field->max, &field->min, error) &&
           lm_member_number(object, "max", field->min, field->max, &field->max, error);
}

static bool parse_number(G_GNUC_UNUSED LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    LmAlphabet more = {0};
    if (!parse_range(field, object, error) || !lm_member_alphabet(object, "also_reads", &more, error))
        return false;
    lm_alphabet_merge(&field->readable, more.marks);
    return true;
}

static bool parse_date_part(G_GNUC_UNUSED LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    if (!parse_range(field, object, error))
        return false;
    gint64 highest = rule_of(field->kind)->highest;
    if (field->min > 1 || field->max < highest)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "its marks stand for %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT
                       ", but must cover 1 to %" G_GINT64_FORMAT,
                       field->min, field->max, highest);
    field->min = 1;
    field->max = highest;
    return true;
}

static bool parse_unconfirmed(LmField *field, json_t *object, GError **error)
{
    if (!lm_members_known(object, "alphabet, first", error) ||
        !lm_member_required(object, "alphabet", error) || !lm_member_required(object, "first", error) ||
        !lm_member_alphabet(object, "alphabet", &field->unconfirmed, error) ||
        !lm_member_number(object, "first", 2001, 9000, &field->unconfirmed_first, error))
        return false;
    lm_alphabet_merge(&field->readable, field->unconfirmed.marks);
    if (field->width == 1 && field->readable.base == field->alphabet.base + field->unconfirmed.base)
        return true;
    return lm_fail(error, LM_ERROR_SCHEME,
                   "it needs a year of width 1, and marks that the year does not use");
}

static bool parse_year(LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    if (!g_str_equal(field->alphabet.marks, "0123456789") && !json_object_get(object, "first"))
        return lm_fail(error, LM_ERROR_SCHEME, "\"first\" must give the year of the alphabet's first mark");
    if (!parse_range(field, object, error) ||
        !lm_member_choice(object, "prefer", "earliest", "latest", &scheme->latest_year, error))
        return false;
    json_t *unconfirmed = json_object_get(object, "unconfirmed");
    if (!unconfirmed || parse_unconfirmed(field, unconfirmed, error))
        return true;
    g_prefix_error(error, "unconfirmed: ");
    return false;
}

/* A value must lead to one entry, whatever its case. */
static bool claim_spelling(GHashTable *owners, const char *spelling, LmEntry *entry, GError **error)
{
    char *folded = g_utf8_casefold(spelling, -1);
    const LmEntry *owner = g_hash_table_lookup(owners, folded);
    g_hash_table_replace(owners, folded, entry);
    return !owner || owner == entry ||
           lm_fail(error, LM_ERROR_SCHEME, "\"%s\" stands for two entries", spelling);
}

static bool parse_entry(const LmField *field, LmEntry *entry, json_t *object, GHashTable *owners,
                        GError **error)
{
    if (!lm_members_known(object, "mark, name, aliases", error) ||
        !lm_member_required(object, "mark", error) || !lm_member_required(object, "name", error) ||
        !lm_member_text(object, "mark", &entry->mark, error) ||
        !lm_member_text(object, "name", &entry->name, error))
        return false;
    if (strlen(entry->mark) != field->width ||
        lm_alphabet_span(&field->alphabet, entry->mark, field->width) < field->width)
        return lm_fail(error, LM_ERROR_SCHEME, "\"mark\" must be %zu of the field's marks", field->width);

    entry->aliases = json_object_get(object, "aliases");
    if (entry->aliases && !json_is_array(entry->aliases))
        return lm_fail(error, LM_ERROR_SCHEME, "\"aliases\" must be a list of names");
    for (size_t i = 0; i < json_array_size(entry->aliases); i++) {
        json_t *alias = json_array_get(entry->aliases, i);
        if (!lm_is_text(alias))
            return lm_fail(error, LM_ERROR_SCHEME, "\"aliases\" must be a list of names");
        if (!claim_spelling(owners, json_string_value(alias), entry, error))
            return false;
    }
    return claim_spelling(owners, entry->mark, entry, error) &&
           claim_spelling(owners, entry->name, entry, error);
}

/* The field's own list, or that of the earlier table which it names. */
static json_t *entries_of(const LmScheme *scheme, const LmField *field, json_t *object)
{
    json_t *entries = json_object_get(object, "entries");
    const LmField *other = json_is_string(entries) ? lm_field_find(scheme, json_string_value(entries)) : NULL;
    if (!other || other == field)
        return entries;
    json_t *fields = json_object_get(scheme->file, "fields");
    return json_object_get(json_array_get(fields, (size_t)(other - scheme->fields)), "entries");
}

static bool parse_table(LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    json_t *entries = entries_of(scheme, field, object);
    size_t count = json_array_size(entries);
    if (count == 0 || count > ENTRIES_MAX)
        return lm_fail(error, LM_ERROR_SCHEME,
                       "\"entries\" must list 1 to %d entries, or name an earlier field that does",
                       ENTRIES_MAX);
    g_autoptr(GHashTable) owners = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    field->entries = g_new0(LmEntry, count);
    field->entry_count = count;
    for (size_t i = 0; i < count; i++) {
        json_t *entry = json_array_get(entries, i);
        if (!parse_entry(field, &field->entries[i], entry, owners, error)) {
            g_prefix_error(error, "entry %zu: ", i + 1);
            return false;
        }
        g_autofree char *text = json_dumps(json_object_get(entry, "name"), JSON_ENCODE_ANY);
        field->entries[i].json_name = g_string_chunk_insert(scheme->strings, text);
    }
    return lm_member_choice(object, "decode_as", "mark", "name", &field->decode_as_name, error);
}

static bool parse_check(G_GNUC_UNUSED LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    /* In an odd base these algorithms let some single wrong characters through. */
    if (field->alphabet.base % 2)
        return lm_fail(error, LM_ERROR_SCHEME, "a check character needs an even number of marks");
    const char *name = json_string_value(json_object_get(object, "algorithm"));
    g_autoptr(GString) names = g_string_new(NULL);
    for (field->check = lm_checks; field->check->name; field->check++) {
        if (g_strcmp0(field->check->name, name) != 0)
            g_string_append_printf(names, "%s%s", names->len ? ", " : "", field->check->name);
        else if (g_str_equal(name, "gs1") && field->alphabet.base != 10)
            return lm_fail(error, LM_ERROR_SCHEME, "the gs1 check is for digits; use iso7064 or luhn");
        else
            return true;
    }
    return lm_fail(error, LM_ERROR_SCHEME, "\"algorithm\" must be one of %s", names->str);
}

// clang-format off
static const KindRule rules[LM_KIND_COUNT] = {
    [LM_KIND_CONSTANT] = {.name = "constant", .title = "Fixed text", .members = ANY "text",
                          .alphabet = "0-9A-Z", .width = 1, .parse = parse_constant},
    [LM_KIND_TEXT] = {.name = "text", .members = INPUT "flag, unit, decimals, usual",
                      .alphabet = "0-9A-Z", .parse = parse_text},
    [LM_KIND_NUMBER] = {.name = "number", .members = INPUT "first, min, max",
                        .alphabet = "0-9", .parse = parse_number},
    [LM_KIND_TABLE] = {.name = "table", .members = INPUT "entries, decode_as",
                       .alphabet = "0-9A-Z", .parse = parse_table},
    [LM_KIND_YEAR] = {.name = "year", .title = "Year", .members = MARKS "first, prefer, unconfirmed",
                      .alphabet = "0-9", .parse = parse_year},
    [LM_KIND_MONTH] = {.name = "month", .title = "Month", .members = MARKS "first",
                       .alphabet = "0-9", .highest = 12, .parse = parse_date_part},
    [LM_KIND_DAY] = {.name = "day", .title = "Day", .members = MARKS "first",
                     .alphabet = "0-9", .highest = 31, .parse = parse_date_part},
    [LM_KIND_WEEK] = {.name = "week", .title = "Week", .members = MARKS "first",
                      .alphabet = "0-9", .highest = 53, .parse = parse_date_part},
    [LM_KIND_DAY_OF_YEAR] = {.name = "day_of_year", .title = "Day of the year", .members = MARKS "first",
                             .alphabet = "0-9", .highest = 366, .parse = parse_date_part},
    [LM_KIND_SEQUENCE] = {.name = "sequence", .title = "Sequence", .members = MARKS "first, min, max, also_reads",
                          .alphabet = "0-9", .parse = parse_number},
    [LM_KIND_CHECK] = {.name = "check", .title = "Check character", .members = ANY "algorithm, alphabet",
                       .alphabet = "0-9", .width = 1, .parse = parse_check},
};
// clang-format on

static const KindRule *rule_of(LmKind kind)
{
    return &rules[kind];
}

const char *lm_kind_name(LmKind kind)
{
    return rules[kind].name;
}

static bool parse_kind(LmField *field, json_t *object, GError **error)
{
    const char *name = json_string_value(json_object_get(object, "kind"));
    g_autoptr(GString) names = g_string_new(NULL);
    for (field->kind = 0; field->kind < LM_KIND_COUNT; field->kind++) {
        if (g_strcmp0(rules[field->kind].name, name) == 0)
            return lm_members_known(object, rules[field->kind].members, error);
        g_string_append_printf(names, "%s%s", names->len ? ", " : "", rules[field->kind].name);
    }
    return lm_fail(error, LM_ERROR_SCHEME, "it must be an object whose \"kind\" is one of %s", names->str);
}

static bool parse_default(LmScheme *scheme, LmField *field, json_t *value, GError **error)
{
    if (field->optional)
        return lm_fail(error, LM_ERROR_SCHEME, "an optional field cannot have a default");
    char marks[LM_SERIAL_SIZE] = "";
    g_autoptr(GError) fault = NULL;
    if (!lm_field_write(field, value, marks, &fault))
        return lm_fail(error, LM_ERROR_SCHEME, "\"default\" does not fit: %s", fault->message);
    field->preset = g_string_chunk_insert(scheme->strings, marks);
    return true;
}

bool lm_field_parse(LmScheme *scheme, LmField *field, json_t *object, GError **error)
{
    if (!parse_kind(field, object, error))
        return false;
    const KindRule *rule = &rules[field->kind];
    field->name = rule->name;
    if (lm_kind_is_input(field->kind) && !lm_member_name(object, "name", &field->name, error))
        return false;

    field->title = rule->title ? rule->title : field->name;
    lm_alphabet_parse(&field->alphabet, rule->alphabet);
    gint64 width = rule->width;
    const char *description = NULL;
    if ((!width && !lm_member_required(object, "width", error)) ||
        !lm_member_number(object, "width", 1, LM_SERIAL_MAX, &width, error) ||
        !lm_member_text(object, "title", &field->title, error) ||
        !lm_member_text(object, "description", &description, error) ||
        !lm_member_alphabet(object, "alphabet", &field->alphabet, error) ||
        !lm_member_flag(object, "optional", &field->optional, error) ||
        !lm_member_flag(object, "identifies_product", &field->identifies_product, error))
        return false;
    field->width = (size_t)width;
    field->readable = field->alphabet;

    json_t *preset = json_object_get(object, "default");
    return rule->parse(scheme, field, object, error) &&
           (!preset || parse_default(scheme, field, preset, error));
}
