#include "barcode/internal/keyboard.h"

/* Its upper case is the Greek letter that looks like M. */
#define MICRO_SIGN 0xB5

/* Each character of `from` stands for the byte of `to` at the same index. */
typedef struct {
    const char *from;
    const char *to;
} Mapping;

/* Control pictures; what code page 437 shows for Alt+029, Alt+030 and Alt+004; and what macOS makes of the
 * keys F8 and F9, which some scanners send for GS and RS. */
static const Mapping controls = {
    .from = "␝↔\uF70B␞▲\uF70C␄♦␍␊␉",
    .to = "\x1D\x1D\x1D\x1E\x1E\x1E\x04\x04\r\n\t",
};

static const Mapping dashes = {
    .from = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u30FC\uFE63\uFF70",
    .to = "----------",
};

/* Cyrillic, then Greek, in upper case. */
static const Mapping look_alikes = {
    .from = "АВСЕНІЈКМОРЅТХУ"
            "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧ",
    .to = "ABCEHIJKMOPSTXY"
          "ABEZHIKMNOPTYX",
};

/* What French and Belgian AZERTY layouts make of a US keyboard's keys, also under Caps Lock. */
static const Mapping french_digits = {.from = "&é\"'(-è_çà§!ÉÈÇÀ", .to = "1234567890682790"};
static const Mapping french_others = {.from = "AQZWaqzw?,)$:", .to = "QAWZqawzMm-]."};

/* How scanners' test programs and editors spell the separators. */
static const struct {
    char control;
    const char *names[10];
} spelt_controls[] = {
    {'\x1D', {"<GS>", "{GS}", "[GS]", "<FNC1>", "{FNC1}", "[FNC1]", "<0x1D>", "\\x1D", "\\u001D"}},
    {'\x1E', {"<RS>", "{RS}", "[RS]", "<0x1E>", "\\x1E", "\\u001E"}},
    {'\x04', {"<EOT>", "{EOT}", "[EOT]", "<0x04>", "\\x04", "\\u0004"}},
};

/* The keys of the two-set Korean layout (KS X 5002), in the order of Unicode's jamo. */
static const char *const initial_keys[] = {"r", "R", "s", "e", "E", "f", "a", "q", "Q", "t",
                                           "T", "d", "w", "W", "c", "z", "x", "v", "g"};
static const char *const vowel_keys[] = {"k",  "o", "i", "O",  "j",  "p",  "u", "P", "h",  "hk", "ho",
                                         "hl", "y", "n", "nj", "np", "nl", "b", "m", "ml", "l"};
static const char *const final_keys[] = {"r",  "R",  "rt", "s",  "sw", "sg", "e", "f", "fr",
                                         "fa", "fq", "ft", "fx", "fv", "fg", "a", "q", "qt",
                                         "t",  "T",  "d",  "w",  "c",  "z",  "x", "v", "g"};
static const char *const consonant_keys[] = {"r",  "R",  "rt", "s",  "sw", "sg", "e", "E", "f", "fr",
                                             "fa", "fq", "ft", "fx", "fv", "fg", "a", "q", "Q", "qt",
                                             "t",  "T",  "d",  "w",  "W",  "c",  "z", "x", "v", "g"};

static const struct {
    gunichar first;
    const char *const *keys;
    size_t count;
} jamo_blocks[] = {
    {.first = 0x1100, .keys = initial_keys, .count = G_N_ELEMENTS(initial_keys)},
    {.first = 0x1161, .keys = vowel_keys, .count = G_N_ELEMENTS(vowel_keys)},
    {.first = 0x11A8, .keys = final_keys, .count = G_N_ELEMENTS(final_keys)},
    {.first = 0x3131, .keys = consonant_keys, .count = G_N_ELEMENTS(consonant_keys)},
    {.first = 0x314F, .keys = vowel_keys, .count = G_N_ELEMENTS(vowel_keys)},
};

/* 0 if the mapping lacks the character. */
static char mapped(const Mapping *mapping, gunichar character)
{
    const char *at = g_utf8_strchr(mapping->from, -1, character);
    return (char)(at ? mapping->to[g_utf8_pointer_to_offset(mapping->from, at)] : 0);
}

/* A syllable is taken apart into the keys that made it. */
static bool append_korean_keys(GString *out, gunichar character)
{
    gunichar jamo[G_UNICHAR_MAX_DECOMPOSITION_LENGTH];
    size_t count = g_unichar_fully_decompose(character, FALSE, jamo, G_N_ELEMENTS(jamo));
    size_t before = out->len;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < G_N_ELEMENTS(jamo_blocks); k++)
            if (jamo[i] - jamo_blocks[k].first < jamo_blocks[k].count)
                g_string_append(out, jamo_blocks[k].keys[jamo[i] - jamo_blocks[k].first]);
    /* Most keys give the same jamo with Shift, so the case is lost. Codes are usually in upper case. */
    for (size_t i = before; i < out->len; i++)
        out->str[i] = g_ascii_toupper(out->str[i]);
    return out->len > before;
}

/* That layout needs Shift for digits, so a scanner's digits arrive as punctuation and accented letters.
 * Punctuation alone is no proof: it may be quotes around a code. */
static bool looks_french(const char *text)
{
    size_t digits = 0;
    bool accented = false;
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        if (g_ascii_isdigit(*text))
            return false;
        if (mapped(&french_digits, character)) {
            digits++;
            accented |= character >= 0x80;
        }
    }
    return accented && digits >= 3;
}

static void restore_french(const char *text, GString *out)
{
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        char key = mapped(&french_digits, character);
        if (!key)
            key = mapped(&french_others, character);
        /* The key that gives M on this layout is no letter on the other. */
        if (character == 'M' || character == 'm')
            key = ';';
        g_string_append_unichar(out, key ? (gunichar)key : character);
    }
}

/* Appends the control character that `*text` begins with a picture or a name of, and moves past that. */
static bool append_control(GString *out, const char **text)
{
    char pictured = (guchar) * *text < 0x80 ? '\0' : mapped(&controls, g_utf8_get_char(*text));
    if (pictured) {
        g_string_append_c(out, pictured);
        *text = g_utf8_next_char(*text);
        return true;
    }
    for (size_t i = 0; strchr("<{[\\", **text) && i < G_N_ELEMENTS(spelt_controls); i++)
        for (const char *const *name = spelt_controls[i].names; *name; name++)
            if (g_ascii_strncasecmp(*text, *name, strlen(*name)) == 0) {
                g_string_append_c(out, spelt_controls[i].control);
                *text += strlen(*name);
                return true;
            }
    return false;
}

void lm_keyboard_restore_controls(const char *text, GString *out)
{
    while (*text)
        if (!append_control(out, &text)) {
            g_string_append_unichar(out, g_utf8_get_char(text));
            text = g_utf8_next_char(text);
        }
}

typedef struct {
    bool korean;
    bool look_alikes;
} Guesses;

static void append_wide(GString *out, gunichar character, Guesses *guesses)
{
    char twin = mapped(&look_alikes, g_unichar_toupper(character));
    if (mapped(&dashes, character)) {
        g_string_append_c(out, '-');
    } else if (twin && character != MICRO_SIGN) {
        g_string_append_c(out, twin);
        guesses->look_alikes = true;
    } else if (character >= 0xFF01 && character <= 0xFF5E) {
        g_string_append_c(out, (char)(character - 0xFF01 + '!'));
    } else if (g_unichar_isspace(character)) {
        g_string_append_c(out, ' ');
    } else if (append_korean_keys(out, character)) {
        guesses->korean = true;
    } else if (g_unichar_type(character) != G_UNICODE_FORMAT && character != 0xFE0F) {
        g_string_append_unichar(out, character);
    }
}

void lm_keyboard_restore(const char *text, GString *out, GPtrArray *warnings)
{
    g_autoptr(GString) french = NULL;
    if (looks_french(text)) {
        french = g_string_new(NULL);
        restore_french(text, french);
        text = french->str;
        g_ptr_array_add(warnings, g_strdup("the code was typed through a French keyboard layout (AZERTY); "
                                           "set the scanner to that layout"));
    }
    Guesses guesses = {0};
    while (*text) {
        if (append_control(out, &text))
            continue;
        if ((guchar)*text < 0x80) {
            g_string_append_c(out, *text++);
        } else {
            append_wide(out, g_utf8_get_char(text), &guesses);
            text = g_utf8_next_char(text);
        }
    }
    if (guesses.korean)
        g_ptr_array_add(warnings,
                        g_strdup("the code was typed with a Korean input method on; switch it to English"));
    if (guesses.look_alikes)
        g_ptr_array_add(warnings, g_strdup("Cyrillic or Greek look-alikes were read as Latin letters"));
}

bool lm_keyboard_has_words(const char *text)
{
    bool upper = false;
    bool lower = false;
    bool syllable = false;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        bool whole = character >= 0xAC00 && character <= 0xD7A3;
        if (!whole && g_unichar_get_script(character) == G_UNICODE_SCRIPT_HANGUL)
            return false;
        syllable |= whole;
        upper |= g_ascii_isupper(*at);
        lower |= g_ascii_islower(*at);
    }
    return syllable ? upper || lower : upper && lower && looks_french(text);
}

const char *lm_keyboard_advice(gunichar character)
{
    if (mapped(&french_digits, character))
        return "if it was scanned, the computer may have a French keyboard layout (AZERTY) and the scanner "
               "another";
    switch (g_unichar_get_script(character)) {
    case G_UNICODE_SCRIPT_COMMON:
    case G_UNICODE_SCRIPT_INHERITED:
    case G_UNICODE_SCRIPT_UNKNOWN:
        return NULL;
    default:
        return "switch the keyboard layout or input method to English";
    }
}
