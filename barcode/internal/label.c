#include "barcode/internal/label.h"

#include "barcode/gs1.h"
#include "barcode/internal/digital_link.h"
#include "barcode/internal/envelope.h"
#include "barcode/internal/fault.h"
#include "barcode/internal/identifiers.h"
#include "barcode/iso15434.h"
#include "barcode/scan.h"

#define GS "\x1D"
/* What scanners put around a code, apart from white space: STX, ETX, EOT, GS, RS and VT. */
#define PADDING "\x02\x03\x04\x1D\x1E\v"
/* What scanners are set to send for FNC1. GS1's character set has none of them. */
#define GS1_STAND_INS "^]|~"
#define LOST_SEPARATOR "the separator (FNC1, GS) may have been lost"
#define GTIN_FIELD_LENGTH 16
#define SHORTEST_GTIN 8

void lm_label_clear(LmLabel *label)
{
    json_decref(label->fields);
    *label = (LmLabel){0};
}

char *lm_label_text(const char *raw, size_t size, GError **error)
{
    if (size > LM_SCAN_MAX_BYTES)
        lm_fail(error, LM_ERROR_SCAN, "the scan has %zu bytes, but the limit is %d", size, LM_SCAN_MAX_BYTES);
    else if (!g_utf8_validate_len(raw, size, NULL))
        lm_fail(error, LM_ERROR_SCAN, "the code is not UTF-8 text, or holds a NUL");
    else
        return g_strndup(raw, size);
    return NULL;
}

static bool is_padding(const char *at)
{
    gunichar character = g_utf8_get_char(at);
    return *at && (strchr(PADDING, *at) || g_unichar_isspace(character) ||
                   g_unichar_type(character) == G_UNICODE_FORMAT);
}

bool lm_label_trim(GString *text)
{
    static const char *const gs1_prefixes[] = {"]C1", "]D2", "]E0", "]J1", "]Q3", NULL};
    while (text->len && is_padding(g_utf8_prev_char(text->str + text->len)))
        g_string_truncate(text, (gsize)(g_utf8_prev_char(text->str + text->len) - text->str));
    bool prefixed = false;
    const char *at = text->str;
    for (;;) {
        if (is_padding(at)) {
            prefixed |= *at == *GS;
            at = g_utf8_next_char(at);
        } else if (at[0] == ']' && g_ascii_isalpha(at[1]) && g_ascii_isalnum(at[2])) {
            /* ISO/IEC 15424: "]", a letter for the symbology, and a modifier. */
            const char prefix[] = {']', g_ascii_toupper(at[1]), at[2], '\0'};
            prefixed |= g_strv_contains(gs1_prefixes, prefix);
            at += strlen(prefix);
        } else {
            g_string_erase(text, 0, at - text->str);
            return prefixed;
        }
    }
}

bool lm_label_opens_with_gtin(const char *text, size_t length)
{
    return length > GTIN_FIELD_LENGTH + 2 && text[0] == '0' && (text[1] == '1' || text[1] == '2') &&
           text[GTIN_FIELD_LENGTH - 1] == lm_gs1_check_digit(text + 2, GTIN_FIELD_LENGTH - 3) &&
           g_ascii_isdigit(text[GTIN_FIELD_LENGTH]) && g_ascii_isdigit(text[GTIN_FIELD_LENGTH + 1]);
}

static bool is_bracket(const char *text)
{
    return (*text == '(' || *text == '[') && g_ascii_isdigit(text[1]) && g_ascii_isdigit(text[2]);
}

/* A GS1 symbology prefix is not enough: scanners are found to send one with plain serials, and a lot mark
 * of digits would read as a weight. */
static bool is_gs1(const char *text, bool prefixed)
{
    size_t digits = strspn(text, G_CSET_DIGITS);
    if (is_bracket(text))
        return true;
    if (strchr(text, *GS))
        return digits >= 2;
    if (prefixed && g_str_has_prefix(text, "00"))
        return digits >= 2 + LM_SSCC_LENGTH;
    if (prefixed && (g_str_has_prefix(text, "01") || g_str_has_prefix(text, "02")))
        return digits >= GTIN_FIELD_LENGTH;
    return lm_label_opens_with_gtin(text, strlen(text));
}

/* Such as the lot "(2023)-17", or a long number that has a GTIN's check digit by chance. */
static bool is_doubtful_gs1(const char *text, bool prefixed)
{
    if (strchr(text, *GS))
        return false;
    if (!is_bracket(text))
        return !prefixed && !lm_identifier_at(text + GTIN_FIELD_LENGTH);
    for (const char *at = text + 1; *at; at++)
        if (is_bracket(at) && lm_identifier_at(at + 1) && lm_identifier_at(text + 1))
            return false;
    return !(text[1] == '0' && text[3] && strspn(text + 4, G_CSET_DIGITS) >= SHORTEST_GTIN);
}

static json_t *split_at_stand_in(const char *text, GPtrArray *warnings)
{
    const char *found = strpbrk(text, GS1_STAND_INS);
    if (!found)
        return NULL;
    g_autofree char *data = g_strdelimit(g_strdup(text), GS1_STAND_INS, *GS);
    json_t *fields = lm_gs1_split(data, NULL);
    g_autofree char *stand_in = g_strndup(found, strspn(found, GS1_STAND_INS));
    if (fields)
        g_ptr_array_add(warnings, lm_envelope_stand_in_warning(stand_in));
    return fields;
}

bool lm_label_read_gs1(LmLabel *label, const char *text, GPtrArray *warnings, GError **error)
{
    bool bare = !is_bracket(text) && !strchr(text, *GS);
    label->format = "gs1";
    label->fields = bare ? split_at_stand_in(text, warnings) : NULL;
    label->unseparated = bare && !label->fields;
    if (!label->fields)
        label->fields = lm_gs1_split(text, error);
    return label->fields != NULL;
}

/* People copy the spaces of a label's readable line. */
static char *without_spaces(const char *text)
{
    GString *joined = g_string_new(text);
    g_string_replace(joined, " ", "", 0);
    return g_string_free(joined, FALSE);
}

bool lm_label_read(LmLabel *label, const char *text, bool prefixed, GPtrArray *warnings, GError **error)
{
    if (lm_envelope_opens(text)) {
        g_autofree char *message = lm_envelope_mend(text, warnings, error);
        label->format = "iso15434";
        label->fields = message ? lm_iso15434_split(message, error) : NULL;
        return label->fields != NULL;
    }
    if (lm_digital_link_opens(text)) {
        bool read = lm_digital_link_split(text, &label->fields, error);
        label->format = read && !label->fields ? NULL : "gs1";
        return read;
    }
    g_autofree char *data = without_spaces(text);
    json_auto_t *as_gs1 = strchr(data, *GS) ? lm_gs1_split(data, NULL) : NULL;
    label->fields = as_gs1 ? NULL : lm_envelope_split_bare(text);
    if (label->fields) {
        label->format = "iso15434";
        return true;
    }
    if (!is_gs1(data, prefixed))
        return true;
    label->doubtful = is_doubtful_gs1(data, prefixed);
    return lm_label_read_gs1(label, data, warnings, error);
}

static const char *member_of(const json_t *field, const char *key)
{
    return json_string_value(json_object_get(field, key));
}

/* ECIA's labels write N/T where a part is not traceable. */
static bool is_blank(const char *value)
{
    return !value[strspn(value, " ")] || g_ascii_strcasecmp(value, "N/T") == 0 ||
           g_ascii_strcasecmp(value, "N/A") == 0;
}

LmLabelValue lm_label_value(const LmLabel *label, const char *const *ids)
{
    LmLabelValue found = {0};
    for (; *ids && !found.text; ids++)
        for (size_t i = 0; i < json_array_size(label->fields); i++) {
            const json_t *field = json_array_get(label->fields, i);
            const char *value = member_of(field, "value");
            if (!g_str_equal(member_of(field, "id"), *ids) || is_blank(value))
                continue;
            found.several |= found.text && !g_str_equal(found.text, value);
            found.id = *ids;
            found.text = value;
        }
    return found;
}

/* A field that lost its separator runs on to the end, so only the last is in doubt. */
static const json_t *field_in_doubt(const LmLabel *label)
{
    const json_t *last = json_array_get(label->fields, json_array_size(label->fields) - 1);
    const LmIdentifier *rule = label->unseparated ? lm_identifier_at(member_of(last, "id")) : NULL;
    return rule && rule->min < rule->max ? last : NULL;
}

/* Where further GS1 fields could begin inside a field's value, at one of `ids`; or NULL. */
static const char *hidden_field(const json_t *field, const char *const *ids)
{
    for (const char *at = member_of(field, "value") + 1; *at; at++) {
        const char id[] = {at[0], at[1], '\0'};
        bool possible = g_strv_contains(ids, id) && !g_str_equal(id, member_of(field, "id"));
        json_auto_t *rest = possible ? lm_gs1_split(at, NULL) : NULL;
        if (rest)
            return at;
    }
    return NULL;
}

char *lm_label_doubt(const LmLabel *label, const char *id)
{
    static const char *const followers[] = {"00", "01", "10", "11", "13", "15",
                                            "17", "21", "24", "30", "37", NULL};
    const json_t *field = field_in_doubt(label);
    const char *hidden =
        field && g_str_equal(member_of(field, "id"), id) ? hidden_field(field, followers) : NULL;
    return hidden ? g_strdup_printf(LOST_SEPARATOR " inside GS1 field (%s), before \"%s\"", id, hidden)
                  : NULL;
}

void lm_label_blame_separator(const LmLabel *label, const char *const *ids, GError **error)
{
    const json_t *field = field_in_doubt(label);
    if (field && hidden_field(field, ids))
        lm_fault_append(error, "; " LOST_SEPARATOR " inside field (%s), \"%s\"; set the scanner to send it",
                        member_of(field, "id"), member_of(field, "value"));
}

void lm_label_blame_keyboard(const GPtrArray *warnings, GError **error)
{
    for (guint i = 0; i < warnings->len; i++)
        lm_fault_append(error, " (%s)", (const char *)warnings->pdata[i]);
}
