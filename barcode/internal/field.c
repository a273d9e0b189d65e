/* Turns users' values into a field's marks. */
#include "barcode/internal/fault.h"
#include "barcode/internal/layout.h"

#define ENTRIES_SHOWN 30

const LmField *lm_field_find(const LmScheme *scheme, const char *name)
{
    for (size_t i = 0; i < scheme->count; i++)
        if (scheme->fields[i].kind != LM_KIND_CONSTANT && g_strcmp0(scheme->fields[i].name, name) == 0)
            return &scheme->fields[i];
    return NULL;
}

const LmField *lm_field_find_input(const LmScheme *scheme, const char *name, GError **error)
{
    const LmField *field = lm_field_find(scheme, name);
    if (field && lm_kind_is_input(field->kind))
        return field;
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i < scheme->count; i++)
        if (lm_kind_is_input(scheme->fields[i].kind))
            g_string_append_printf(names, "%s%s", names->len ? ", " : "", scheme->fields[i].name);
    g_autofree char *quoted = lm_quote(name, -1);
    lm_fail(error, LM_ERROR_FIELD, "%s has no field %s to set; it has %s", scheme->id, quoted,
            names->len ? names->str : "none");
    return NULL;
}

const LmEntry *lm_field_entry(const LmField *field, const char *marks)
{
    for (size_t i = 0; i < field->entry_count; i++) {
        const char *mark = field->entries[i].mark;
        if (*mark == *marks && memcmp(mark, marks, field->width) == 0)
            return &field->entries[i];
    }
    return NULL;
}

gint64 lm_field_number(const LmField *field, const char *marks)
{
    gint64 index = lm_alphabet_read(&field->alphabet, marks, field->width);
    return index < 0 ? -1 : field->first + index;
}

static bool is_called(const char *spelling, const char *folded)
{
    g_autofree char *other = g_utf8_casefold(spelling, -1);
    return g_str_equal(other, folded);
}

static bool write_entry(const LmField *field, const char *text, char *marks)
{
    g_autofree char *folded = g_utf8_casefold(text, -1);
    for (size_t i = 0; i < field->entry_count; i++) {
        const LmEntry *entry = &field->entries[i];
        bool found = is_called(entry->mark, folded) || is_called(entry->name, folded);
        for (size_t k = 0; !found && k < json_array_size(entry->aliases); k++)
            found = is_called(json_string_value(json_array_get(entry->aliases, k)), folded);
        if (found) {
            memcpy(marks, entry->mark, field->width);
            return true;
        }
    }
    return false;
}

static bool write_text(const LmField *field, const char *text, char *marks)
{
    if (strlen(text) != field->width || lm_alphabet_span(&field->alphabet, text, field->width) < field->width)
        return false;
    memcpy(marks, text, field->width);
    return true;
}

/* The number that `text` stands for as marks, with the leading ones left out; else -1. */
static gint64 number_of_marks(const LmField *field, const char *text)
{
    size_t length = strlen(text);
    gint64 index = length && length <= field->width ? lm_alphabet_read(&field->alphabet, text, length) : -1;
    return index < 0 ? -1 : field->first + index;
}

/* Digits may be a decimal number or marks. Decoding gives a sequence as marks and the others as numbers, so
 * each is taken that way first. */
static bool write_number(const LmField *field, const char *text, bool is_number, char *marks)
{
    gint64 number = field->kind == LM_KIND_SEQUENCE && !is_number ? number_of_marks(field, text) : -1;
    if (number < 0 && !g_ascii_string_to_signed(text, 10, 0, G_MAXINT64, &number, NULL))
        number = number_of_marks(field, text);
    if (number < field->min || number > field->max)
        return false;
    lm_alphabet_write(&field->alphabet, number - field->first, marks, field->width);
    return true;
}

static char *describe_values(const LmField *field)
{
    if (field->kind == LM_KIND_TEXT) {
        g_autofree char *words = lm_alphabet_words(&field->alphabet);
        return g_strdup_printf("%zu character%s of %s", field->width, field->width == 1 ? "" : "s", words);
    }
    if (field->kind != LM_KIND_TABLE)
        return g_strdup_printf("a number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT, field->min,
                               field->max);
    GString *list = g_string_new("one of ");
    for (size_t i = 0; i < MIN(field->entry_count, ENTRIES_SHOWN); i++)
        g_string_append_printf(list, "%s%s (%s)", i ? ", " : "", field->entries[i].mark,
                               field->entries[i].name);
    if (field->entry_count > ENTRIES_SHOWN)
        g_string_append_printf(list, " and %zu more", field->entry_count - ENTRIES_SHOWN);
    return g_string_free(list, FALSE);
}

bool lm_field_write(const LmField *field, const json_t *value, char *marks, GError **error)
{
    bool is_number = json_is_integer(value);
    const char *string = json_string_value(value);
    if (!is_number && !(string && g_utf8_validate_len(string, json_string_length(value), NULL)))
        return lm_fail(error, LM_ERROR_FIELD, "%s takes a string or a whole number", field->name);

    g_autofree char *given = is_number ? g_strdup_printf("%" JSON_INTEGER_FORMAT, json_integer_value(value))
                                       : g_strstrip(g_strdup(string));
    g_autofree char *text = g_ascii_strup(given, -1);
    if (field->kind == LM_KIND_TEXT    ? write_text(field, text, marks)
        : field->kind == LM_KIND_TABLE ? write_entry(field, text, marks)
                                       : write_number(field, text, is_number, marks))
        return true;

    g_autofree char *wanted = describe_values(field);
    g_autofree char *quoted = lm_quote(given, -1);
    return lm_fail(error, LM_ERROR_FIELD, "%s takes %s, not %s", field->name, wanted, quoted);
}
