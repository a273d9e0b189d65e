#include "server/plant/imports/container_ids.h"

struct ContainerIds {
    GStringChunk *text;
    GHashTable *written_by_code;
    bool warned_of_digits;
};

ContainerIds *container_ids_new(void)
{
    ContainerIds *ids = g_new(ContainerIds, 1);
    *ids = (ContainerIds){.text = g_string_chunk_new(1 << 12),
                          .written_by_code = g_hash_table_new(g_str_hash, g_str_equal)};
    return ids;
}

void container_ids_free(ContainerIds *ids)
{
    g_hash_table_unref(ids->written_by_code);
    g_string_chunk_free(ids->text);
    g_free(ids);
}

/* A 9 for each digit, and a hyphen where signs alone stand between two digits: "99-9" for C11-1. */
static char *digit_pattern(const char *text)
{
    GString *pattern = g_string_new(NULL);
    bool after_digit = false;
    bool parted = false;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (g_unichar_isdigit(character))
            g_string_append(pattern, after_digit && parted ? "-9" : "9");
        parted = !g_unichar_isalnum(character);
        after_digit = parted ? after_digit : g_unichar_isdigit(character);
    }
    return g_string_free(pattern, FALSE);
}

static void note_first(ContainerIds *ids, Report *report, const char *written, const char *code)
{
    char *kept = g_string_chunk_insert(ids->text, code);
    g_hash_table_insert(ids->written_by_code, kept,
                        g_str_equal(written, code) ? kept : g_string_chunk_insert(ids->text, written));
    g_autofree char *pattern = digit_pattern(written);
    if (ids->warned_of_digits || !strchr(pattern, '-'))
        return;
    ids->warned_of_digits = true;
    report_warn(report, "Ids are recorded without their signs, as a scan is: %s becomes %s.", written, code);
}

bool container_ids_note(ContainerIds *ids, Report *report, gint64 row, const char *written, const char *code,
                        GError **error)
{
    const char *first = g_hash_table_lookup(ids->written_by_code, code);
    if (!first)
        note_first(ids, report, written, code);
    if (!first || g_str_equal(first, written))
        return true;
    g_autofree char *one = digit_pattern(first);
    g_autofree char *other = digit_pattern(written);
    if (!g_str_equal(one, other)) {
        problem_set(
            error, 422, "invalid_cell",
            "%s and %s would both become %s, because a scan drops the signs in an id. Give them ids that "
            "differ in letters or digits.",
            first, written, code);
        return false;
    }
    report_warn(report, "Row %" G_GINT64_FORMAT ": %s and %s are both taken for %s.", row, first, written,
                code);
    g_hash_table_insert(ids->written_by_code, g_string_chunk_insert_const(ids->text, code),
                        g_string_chunk_insert_const(ids->text, written));
    return true;
}
