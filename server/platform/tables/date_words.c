#include "server/platform/tables/date_words.h"

#include <string.h>

#define ERA "era_"

static const char *const months[] = {"january", "february", "march",     "april",   "may",      "june",
                                     "july",    "august",   "september", "october", "november", "december"};

typedef struct {
    const Words *words;
    GString *out;
    DateHints *hints;
} Sentence;

int date_words_month(const char *text)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(months); i++)
        if (g_ascii_strncasecmp(text, months[i], 3) == 0)
            return i + 1;
    return 0;
}

static void put_space(GString *out)
{
    if (out->len && !strchr(" :", out->str[out->len - 1]))
        g_string_append_c(out, ' ');
}

/* The colon that 分 left at the end of a time. */
static void end_time(GString *out)
{
    while (out->len && strchr(" :,", out->str[out->len - 1]))
        g_string_truncate(out, out->len - 1);
}

static bool take_mark(Sentence *sentence, const char *word)
{
    bool year = words_say(sentence->words, word, "year_mark");
    bool day = words_say(sentence->words, word, "day_mark");
    if (!year && !day && !words_say(sentence->words, word, "month_mark"))
        return words_say(sentence->words, word, "date_filler");
    /* "ngày 5" stands before its number, and "26年" after it. */
    const char *before = sentence->out->str;
    size_t digits = strspn(before, G_CSET_DIGITS);
    sentence->hints->year_first |= year && digits && !before[digits + strspn(before + digits, " ")];
    sentence->hints->day_first |= day && !*before;
    return true;
}

/* Gives false, and writes nothing, for a word that is not known. */
static bool take_word(Sentence *sentence, const char *word)
{
    GString *out = sentence->out;
    const char *era = out->len ? NULL : words_meaning(sentence->words, word, ERA);
    const char *replacement = words_say(sentence->words, word, "am")   ? "AM"
                              : words_say(sentence->words, word, "pm") ? "PM"
                                                                       : NULL;
    for (size_t i = 0; !replacement && i < G_N_ELEMENTS(months); i++)
        if (words_say(sentence->words, word, months[i]))
            replacement = months[i];
    if (era) {
        sentence->hints->era = (int)g_ascii_strtoll(era + strlen(ERA), NULL, 10);
    } else if (replacement) {
        end_time(out);
        put_space(out);
        g_string_append_printf(out, "%.3s ", replacement);
    } else if (words_say(sentence->words, word, "time_mark")) {
        end_time(out);
        g_string_append_c(out, ':');
    } else if (take_mark(sentence, word)) {
        put_space(out);
    } else {
        return false;
    }
    return true;
}

/* Chinese and Japanese put no space between words, so there the longest known beginning counts. */
static const char *take_letters(Sentence *sentence, const char *start)
{
    const char *end = start;
    while (g_unichar_isalpha(g_utf8_get_char(end)) || g_unichar_ismark(g_utf8_get_char(end)))
        end = g_utf8_next_char(end);
    for (const char *part = end; part > start; part = g_utf8_prev_char(part)) {
        g_autofree char *word = g_strndup(start, (size_t)(part - start));
        if (take_word(sentence, word))
            return part;
        if (!g_unichar_iswide(g_utf8_get_char(start)))
            break;
    }
    g_string_append_len(sentence->out, start, end - start);
    return end;
}

char *date_words_replace(const Words *words, const char *text, DateHints *hints)
{
    static GRegex *half; /* "p. m." */
    if (!text[strspn(text, G_CSET_DIGITS "-/.,:+TZ")])
        return g_strdup(text);
    if (g_once_init_enter(&half))
        g_once_init_leave(&half, g_regex_new("(?<![\\pL])([ap])\\. ?m\\b\\.?", G_REGEX_CASELESS, 0, NULL));
    g_autofree char *plain =
        g_str_is_ascii(text) ? g_strdup(text) : g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    g_autofree char *joined =
        strpbrk(plain, "mM") ? g_regex_replace(half, plain, -1, 0, "\\1m", 0, NULL) : g_strdup(plain);
    Sentence sentence = {.words = words, .out = g_string_new(NULL), .hints = hints};
    for (const char *at = joined; *at;) {
        const char *next = g_utf8_next_char(at);
        if (g_unichar_isalpha(g_utf8_get_char(at)))
            next = take_letters(&sentence, at);
        else if (strchr(" ()", *at))
            put_space(sentence.out);
        else if (sentence.out->len || !strchr(",.", *at))
            g_string_append_len(sentence.out, at, next - at);
        at = next;
    }
    /* The dot of "2026 r." */
    g_string_replace(sentence.out, " .", " ", 0);
    end_time(sentence.out);
    return g_string_free(sentence.out, FALSE);
}
