#include "server/platform/tables/legacy.h"

#include <string.h>

/* One character of two bytes is too often a word by chance. */
enum { SHORTEST_PROOF = 3, LONGEST_PROOF = 100, SHOWN_CHARACTERS = 60 };

static char *decode(const char *bytes, const char *encoding)
{
    /* A converter that stays open keeps its module loaded, which would otherwise be loaded for each cell. */
    static GPtrArray *kept;
    if (g_once_init_enter(&kept)) {
        GPtrArray *converters = g_ptr_array_new();
        for (const char *const *each = words_encodings(); *each; each++)
            g_ptr_array_add(converters, g_iconv_open("UTF-8", *each));
        g_once_init_leave(&kept, converters);
    }
    gsize read = 0;
    g_autofree char *text = g_convert(bytes, -1, "UTF-8", encoding, &read, NULL, NULL);
    return text && read == strlen(bytes) && g_utf8_validate(text, -1, NULL) ? g_steal_pointer(&text) : NULL;
}

void legacy_survey(Legacy *legacy, const Words *words, const TableCell *cell)
{
    if (cell->kind != CELL_UNDECODED || cell->length < SHORTEST_PROOF || cell->length > LONGEST_PROOF)
        return;
    const char *const *encodings = words_encodings();
    for (size_t i = 0; encodings[i]; i++) {
        g_autofree char *text = decode(cell->text, encodings[i]);
        legacy->words[i] += text && words_spell(words, text);
        legacy->most = MAX(legacy->most, legacy->words[i]);
    }
}

const char *legacy_encoding(const Legacy *legacy)
{
    for (size_t i = 0; legacy->most && words_encodings()[i]; i++)
        if (legacy->words[i] == legacy->most)
            return words_encodings()[i];
    return NULL;
}

char *legacy_decode(const Legacy *legacy, const char *bytes)
{
    g_autofree char *agreed = NULL;
    for (size_t i = 0; legacy->most && words_encodings()[i]; i++) {
        if (legacy->words[i] < legacy->most)
            continue;
        g_autofree char *text = decode(bytes, words_encodings()[i]);
        if (!text || (agreed && !g_str_equal(agreed, text)))
            return NULL;
        if (!agreed)
            agreed = g_steal_pointer(&text);
    }
    return g_steal_pointer(&agreed);
}

static char *shorten(const char *text)
{
    if (g_utf8_strlen(text, -1) <= SHOWN_CHARACTERS)
        return g_strdup(text);
    g_autofree char *start = g_utf8_substring(text, 0, SHOWN_CHARACTERS);
    return g_strconcat(start, "…", NULL);
}

static char *join_readings(const char *bytes, bool named)
{
    GString *all = g_string_new(NULL);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (const char *const *encoding = words_encodings(); *encoding; encoding++) {
        g_autofree char *text = decode(bytes, *encoding);
        if (!text || !g_hash_table_add(seen, g_strdup(text)))
            continue;
        g_autofree char *start = shorten(text);
        if (named)
            g_string_append_printf(all, "%s\"%s\" in %s", all->len ? ", " : "", start, *encoding);
        else
            g_string_append_printf(all, "%s%s", all->len ? " / " : "", start);
    }
    if (all->len == 0) {
        g_autofree char *valid = g_utf8_make_valid(bytes, -1);
        g_autofree char *start = shorten(valid);
        g_string_printf(all, named ? "\"%s\"" : "%s", start);
    }
    return g_string_free(all, FALSE);
}

char *legacy_readings(const char *bytes)
{
    return join_readings(bytes, true);
}

char *legacy_show(const TableCell *cell)
{
    return cell->kind == CELL_UNDECODED ? join_readings(cell->text, false) : shorten(cell->text);
}
