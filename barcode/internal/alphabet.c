#include "barcode/internal/alphabet.h"

#define CAPACITY_MAX G_GINT64_CONSTANT(1000000000000000000)

static bool add_mark(LmAlphabet *alphabet, char mark)
{
    if (!(g_ascii_isdigit(mark) || g_ascii_isupper(mark)) || lm_alphabet_has(alphabet, mark))
        return false;
    alphabet->marks[alphabet->base++] = mark;
    alphabet->rank[(guchar)mark] = (guint8)alphabet->base;
    return true;
}

bool lm_alphabet_parse(LmAlphabet *alphabet, const char *text)
{
    *alphabet = (LmAlphabet){0};
    while (*text) {
        bool range = text[1] == '-';
        int last = (guchar)text[range ? 2 : 0];
        if (last < (guchar)*text)
            return false;
        for (int mark = (guchar)*text; mark <= last; mark++)
            if (!add_mark(alphabet, (char)mark))
                return false;
        text += range ? 3 : 1;
    }
    return alphabet->base > 0;
}

void lm_alphabet_merge(LmAlphabet *alphabet, const char *marks)
{
    for (; *marks; marks++)
        add_mark(alphabet, *marks);
}

size_t lm_alphabet_span(const LmAlphabet *alphabet, const char *text, size_t width)
{
    size_t span = 0;
    while (span < width && lm_alphabet_has(alphabet, text[span]))
        span++;
    return span;
}

gint64 lm_alphabet_capacity(const LmAlphabet *alphabet, size_t width)
{
    gint64 capacity = 1;
    for (size_t i = 0; i < width; i++) {
        if (capacity > CAPACITY_MAX / alphabet->base)
            return -1;
        capacity *= alphabet->base;
    }
    return capacity;
}

gint64 lm_alphabet_read(const LmAlphabet *alphabet, const char *text, size_t width)
{
    gint64 number = 0;
    for (size_t i = 0; i < width; i++) {
        int rank = alphabet->rank[(guchar)text[i]];
        if (!rank)
            return -1;
        number = number * alphabet->base + rank - 1;
    }
    return number;
}

void lm_alphabet_write(const LmAlphabet *alphabet, gint64 number, char *text, size_t width)
{
    for (; width > 0; width--, number /= alphabet->base)
        text[width - 1] = alphabet->marks[number % alphabet->base];
}

char *lm_alphabet_words(const LmAlphabet *alphabet)
{
    GString *words = g_string_new(NULL);
    for (const char *first = alphabet->marks; *first;) {
        const char *last = first;
        while (last[1] == *last + 1)
            last++;
        if (words->len)
            g_string_append(words, last[1] ? ", " : " or ");
        g_string_append_c(words, *first);
        if (last > first)
            g_string_append_printf(words, "-%c", *last);
        first = last + 1;
    }
    return g_string_free(words, FALSE);
}
