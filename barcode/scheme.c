#include "barcode/internal/layout.h"

LmScheme *lm_scheme_ref(const LmScheme *scheme)
{
    return g_atomic_rc_box_acquire((LmScheme *)scheme);
}

static void scheme_clear(void *data)
{
    LmScheme *scheme = data;
    for (size_t i = 0; i < scheme->count; i++)
        g_free(scheme->fields[i].entries);
    g_free(scheme->fields);
    g_string_chunk_free(scheme->strings);
    json_decref(scheme->file);
}

void lm_scheme_unref(LmScheme *scheme)
{
    if (scheme)
        g_atomic_rc_box_release_full(scheme, scheme_clear);
}

const char *lm_scheme_id(const LmScheme *scheme)
{
    return scheme->id;
}

const char *lm_scheme_title(const LmScheme *scheme)
{
    return scheme->title;
}

static json_t *describe_entries(const LmField *field)
{
    json_t *entries = json_array();
    for (size_t i = 0; i < field->entry_count; i++) {
        const LmEntry *entry = &field->entries[i];
        json_t *aliases = json_array();
        for (size_t k = 0; k < json_array_size(entry->aliases); k++)
            json_array_append_new(aliases, json_copy(json_array_get(entry->aliases, k)));
        json_array_append_new(
            entries, json_pack("{ss ss so}", "mark", entry->mark, "name", entry->name, "aliases", aliases));
    }
    return entries;
}

static json_t *describe_field(const LmField *field)
{
    bool input = lm_kind_is_input(field->kind);
    json_t *json =
        json_pack("{ss ss ss si si sb sb sb ss}", "name", field->name, "title", field->title, "kind",
                  lm_kind_name(field->kind), "offset", (int)field->offset, "width", (int)field->width,
                  "input", input, "required", input && !field->optional && !field->preset,
                  "identifies_product", field->identifies_product, "alphabet", field->alphabet.marks);
    if (field->preset)
        json_object_set_new(json, "default",
                            field->kind == LM_KIND_NUMBER
                                ? json_integer(lm_field_number(field, field->preset))
                                : json_string(field->preset));
    if (field->capacity && field->kind != LM_KIND_YEAR) {
        json_object_set_new(json, "min", json_integer(field->min));
        json_object_set_new(json, "max", json_integer(field->max));
    }
    if (field->entries)
        json_object_set_new(json, "entries", describe_entries(field));
    return json;
}

json_t *lm_scheme_describe(const LmScheme *scheme)
{
    json_t *fields = json_array();
    for (size_t i = 0; i < scheme->count; i++)
        if (scheme->fields[i].kind != LM_KIND_CONSTANT)
            json_array_append_new(fields, describe_field(&scheme->fields[i]));
    return json_pack("{ss ss si si sb ss* so}", "id", scheme->id, "title", scheme->title, "min_length",
                     (int)scheme->min_length, "max_length", (int)scheme->max_length, "only_when_named",
                     scheme->only_when_named, "pattern", scheme->pattern, "fields", fields);
}

bool lm_scheme_has_field(const LmScheme *scheme, const char *name)
{
    const LmField *field = lm_field_find(scheme, name);
    return field && lm_kind_is_input(field->kind);
}

bool lm_scheme_identifies_product(const LmScheme *scheme, const char *name)
{
    const LmField *field = lm_field_find(scheme, name);
    return field && field->identifies_product;
}

char *lm_scheme_mark(const LmScheme *scheme, const char *name, const json_t *value, GError **error)
{
    const LmField *field = lm_field_find_input(scheme, name, error);
    char marks[LM_SERIAL_SIZE] = "";
    return field && lm_field_write(field, value, marks, error) ? g_strdup(marks) : NULL;
}

bool lm_scheme_accepts(const LmScheme *scheme, const char *name, const json_t *value, GError **error)
{
    g_autofree char *marks = lm_scheme_mark(scheme, name, value, error);
    return marks != NULL;
}

size_t lm_scheme_sequence_offset(const LmScheme *scheme)
{
    return scheme->of_kind[LM_KIND_SEQUENCE]->offset;
}

gint64 lm_scheme_sequence_last(const LmScheme *scheme)
{
    return scheme->of_kind[LM_KIND_SEQUENCE]->max;
}

size_t lm_scheme_sequence_width(const LmScheme *scheme)
{
    return scheme->of_kind[LM_KIND_SEQUENCE]->width;
}

const char *lm_scheme_pattern(const LmScheme *scheme)
{
    return scheme->pattern;
}

char *lm_scheme_print(const LmScheme *scheme, const char *serial)
{
    GString *printed = g_string_new(NULL);
    for (const char *at = scheme->pattern; at && *at && *serial; at++)
        g_string_append_c(printed, *at == '#' ? *serial++ : *at);
    return g_string_free(g_string_append(printed, serial), FALSE);
}

static bool names_partner(const LmScheme *scheme, const LmScheme *partner)
{
    return g_strcmp0(scheme->partner, partner->id) == 0;
}

bool lm_schemes_pair(const LmScheme *one, const LmScheme *other)
{
    return names_partner(one, other) || names_partner(other, one);
}

const char *lm_schemes_twin(const LmScheme *one, const char *name, const LmScheme *other)
{
    const char *twin =
        names_partner(one, other) ? json_string_value(json_object_get(one->partner_fields, name)) : NULL;
    json_t *theirs = names_partner(other, one) ? other->partner_fields : NULL;
    for (void *at = json_object_iter(theirs); at && !twin; at = json_object_iter_next(theirs, at))
        if (g_str_equal(json_string_value(json_object_iter_value(at)), name))
            twin = json_object_iter_key(at);
    return twin && lm_scheme_has_field(one, name) && lm_scheme_has_field(other, twin) ? twin : NULL;
}
