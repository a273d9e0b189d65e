#include "server/platform/tables/words.h"

#include "schemas/builtin.h"

#include <string.h>

enum { LONGEST_WORD = 200, RANKS_PER_MEANING = 1 << 20, OWN_RANKS = RANKS_PER_MEANING / 2 };

typedef enum { AS_HEADER, AS_VALUE, AS_SPELLED, FORM_COUNT } Form;

typedef struct {
    const char *meaning; /* interned */
    int rank;
} Sense;

struct Words {
    GHashTable *senses[FORM_COUNT]; /* an array of Sense for each folded word */
    GHashTable *meanings;
    GPtrArray *encodings;
    int count;
};

/* All other meanings are those of headers. */
static const char *const value_meanings =
    " pass fail nothing no_defect ditto total limit unit_row unit range am pm year_mark month_mark day_mark "
    "time_mark date_filler january february march april may june july august september october november "
    "december not_measured ";

static bool is_kept(gunichar character, Form form)
{
    if (form == AS_HEADER)
        return g_unichar_isalnum(character);
    return !g_unichar_isspace(character) &&
           (form == AS_SPELLED || (character != '.' && !g_unichar_ismark(character)));
}

static char *lower_case(const char *text)
{
    if (g_str_is_ascii(text))
        return g_ascii_strdown(text, -1);
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKD);
    return g_utf8_casefold(plain ? plain : "", -1);
}

/* Every cell of a file comes through here, so it works in place. */
static char *fold(const char *text, Form form)
{
    char *folded = lower_case(text);
    char *end = folded;
    for (const char *at = folded, *next = NULL; *at; at = next) {
        next = g_utf8_next_char(at);
        if (g_ascii_isalnum(*at) || is_kept(g_utf8_get_char(at), form))
            while (at < next)
                *end++ = *at++;
    }
    /* A header may be a sign alone, as # is. */
    if (end == folded)
        return g_strstrip(folded);
    *end = '\0';
    return folded;
}

char *words_fold(const char *text)
{
    return fold(text, AS_HEADER);
}

static bool heads_columns(const char *meaning)
{
    g_autofree char *spaced = g_strdup_printf(" %s ", meaning);
    return !strstr(value_meanings, spaced) && !g_str_has_prefix(meaning, "era_") &&
           !g_str_has_prefix(meaning, "quantity_");
}

static void add_sense(Words *words, Form form, const char *word, Sense sense)
{
    g_autofree char *key = fold(word, form);
    GArray *senses = g_hash_table_lookup(words->senses[form], key);
    if (!senses) {
        senses = g_array_new(FALSE, FALSE, sizeof(Sense));
        g_hash_table_insert(words->senses[form], g_steal_pointer(&key), senses);
    }
    g_array_append_val(senses, sense);
}

static void add_words(Words *words, json_t *lists)
{
    const char *meaning;
    json_t *list;
    json_object_foreach(lists, meaning, list) {
        g_hash_table_add(words->meanings, (char *)g_intern_string(meaning));
        for (size_t i = 0; i < json_array_size(list); i++) {
            const char *word = json_string_value(json_array_get(list, i));
            Sense sense = {.meaning = g_intern_string(meaning), .rank = words->count++};
            add_sense(words, heads_columns(meaning) ? AS_HEADER : AS_VALUE, word, sense);
            add_sense(words, AS_SPELLED, word, sense);
        }
    }
}

static Words *empty_words(void)
{
    Words *words = g_new0(Words, 1);
    for (Form form = 0; form < FORM_COUNT; form++)
        words->senses[form] =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_array_unref);
    words->meanings = g_hash_table_new(g_str_hash, g_str_equal);
    words->encodings = g_ptr_array_new();
    return words;
}

static void add_language(Words *words, const char *name)
{
    json_auto_t *language = builtin_json("words", name);
    add_words(words, json_object_get(language, "words"));
    const char *encoding = g_intern_string(json_string_value(json_object_get(language, "encoding")));
    if (!g_ptr_array_find(words->encodings, encoding, NULL))
        g_ptr_array_add(words->encodings, (char *)encoding);
}

static const Words *builtin(void)
{
    static Words *shared;
    if (g_once_init_enter(&shared)) {
        Words *words = empty_words();
        words->count = OWN_RANKS;
        /* Lotmark's own headers are English, and so they rank first. */
        add_language(words, "en");
        g_auto(GStrv) names = builtin_list("words", ".json");
        for (char **name = names; *name; name++)
            if (!g_str_equal(*name, "en"))
                add_language(words, *name);
        g_ptr_array_add(words->encodings, NULL);
        g_once_init_leave(&shared, words);
    }
    return shared;
}

const char *const *words_encodings(void)
{
    return (const char *const *)builtin()->encodings->pdata;
}

Words *words_new(json_t *own, GError **error)
{
    const char *meaning;
    json_t *list;
    json_object_foreach(own, meaning, list)
        if (!g_hash_table_contains(builtin()->meanings, meaning)) {
            g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                        "a word cannot mean \"%s\"; usual meanings are pass, fail, nothing, total, other and "
                        "the names of the fields",
                        meaning);
            return NULL;
        }
    Words *words = empty_words();
    add_words(words, own);
    return words;
}

void words_free(Words *words)
{
    if (!words)
        return;
    for (Form form = 0; form < FORM_COUNT; form++)
        g_hash_table_unref(words->senses[form]);
    g_hash_table_unref(words->meanings);
    g_ptr_array_unref(words->encodings);
    g_free(words);
}

static const GArray *senses_of(const Words *words, const char *text, Form form)
{
    static const GArray none;
    if (!*text || strnlen(text, LONGEST_WORD) == LONGEST_WORD || !g_utf8_validate(text, -1, NULL))
        return &none;
    g_autofree char *key = fold(text, form);
    const GArray *senses = words ? g_hash_table_lookup(words->senses[form], key) : NULL;
    if (!senses)
        senses = g_hash_table_lookup(builtin()->senses[form], key);
    return senses ? senses : &none;
}

int words_rank(const Words *words, const char *text, const char *meanings)
{
    const GArray *senses = senses_of(words, text, AS_HEADER);
    if (!meanings || senses->len == 0)
        return senses->len ? 0 : -1;
    g_auto(GStrv) each = g_strsplit(meanings, "|", -1);
    for (int place = 0; each[place]; place++)
        for (guint i = 0; i < senses->len; i++)
            if (g_str_equal(g_array_index(senses, Sense, i).meaning, each[place]))
                return place * RANKS_PER_MEANING + g_array_index(senses, Sense, i).rank;
    return -1;
}

const char *words_meaning(const Words *words, const char *text, const char *prefix)
{
    const GArray *senses = senses_of(words, text, AS_VALUE);
    for (guint i = 0; i < senses->len; i++)
        if (g_str_has_prefix(g_array_index(senses, Sense, i).meaning, prefix))
            return g_array_index(senses, Sense, i).meaning;
    return NULL;
}

bool words_say(const Words *words, const char *text, const char *meaning)
{
    const GArray *senses = senses_of(words, text, AS_VALUE);
    for (guint i = 0; i < senses->len; i++)
        if (g_str_equal(g_array_index(senses, Sense, i).meaning, meaning))
            return true;
    return false;
}

bool words_spell(const Words *words, const char *text)
{
    return senses_of(words, text, AS_SPELLED)->len > 0;
}
