#include "server/plant/imports/profile.h"

#include "server/plant/imports/kind.h"

#define WORD_PREFIX "word."

static Words *make_words(json_t *own, GError **error)
{
    GError *cause = NULL;
    Words *words = words_new(own, &cause);
    if (!words)
        g_propagate_error(error, report_problem(cause));
    return words;
}

/* `own` is {MEANING: [WORD]}, and gets the words of the options word.MEANING=WORD,WORD. */
static Words *add_words(json_t *own, json_t *options, GError **error)
{
    const char *option;
    json_t *value;
    json_object_foreach(options, option, value) {
        if (!g_str_has_prefix(option, WORD_PREFIX))
            continue;
        const char *meaning = option + strlen(WORD_PREFIX);
        if (!json_object_get(own, meaning))
            json_object_set_new(own, meaning, json_array());
        g_auto(GStrv) list = g_strsplit(json_string_value(value), ",", -1);
        for (char **word = list; *word; word++)
            json_array_append_new(json_object_get(own, meaning), json_string(g_strstrip(*word)));
    }
    return make_words(own, error);
}

json_t *profile_apply(Db *db, json_t *given, Words **words, GError **error)
{
    json_auto_t *settings = db_call(db, "import_settings", given, error);
    if (!settings)
        return NULL;
    json_t *options = json_object_get(settings, "options");
    *words = add_words(json_object_get(settings, "words"), options, error);
    return *words ? json_incref(options) : NULL;
}

bool profile_check(json_t *options, GError **error)
{
    for (const char *const *name = (const char *const[]){"id", "name", "dry_run", "profile", NULL}; *name;
         name++)
        if (json_object_get(options, *name)) {
            problem_set(error, 422, "invalid_option", "%s belongs to one import, and not to a profile.",
                        *name);
            return false;
        }
    json_auto_t *own = json_object();
    g_autoptr(Words) words = kind_choose(options, error) ? add_words(own, options, error) : NULL;
    return words != NULL;
}

bool profile_check_words(json_t *own, GError **error)
{
    g_autoptr(Words) words = make_words(own, error);
    return words != NULL;
}
