#include "barcode/component.h"

#include "barcode/internal/digital_link.h"
#include "barcode/internal/fault.h"
#include "barcode/internal/identifiers.h"
#include "barcode/internal/keyboard.h"
#include "barcode/internal/label.h"

/* How often a value may change when it is read again, as a label inside a label does. */
#define READINGS_MAX 4

/* The identifiers that give each member, the best first. */
static const struct {
    const char *name;
    const char *ids[4];
} roles[] = {
    [LM_COMPONENT_LOT] = {.name = "lot", .ids = {"1T", "10", "T"}},
    [LM_COMPONENT_SERIAL] = {.name = "serial", .ids = {"S", "21", "25S"}},
};
static const char *const part_number_ids[] = {"1P", "240", "P", "241", "30P", "01", "02", NULL};
static const char *const quantity_ids[] = {"Q", "37", "30", NULL};
static const char *const date_code_ids[] = {"9D", "10D", "11D", "16D", "12D", "D", "11", NULL};

/* One reading of a text: it is a label, or else plain. */
typedef struct {
    LmLabel label;
    char *plain;
    GPtrArray *warnings;
} Reading;

static void reading_clear(Reading *reading)
{
    lm_label_clear(&reading->label);
    g_free(reading->plain);
    g_ptr_array_unref(reading->warnings);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reading, reading_clear)

static Reading reading_new(void)
{
    return (Reading){.warnings = g_ptr_array_new_with_free_func(g_free)};
}

static bool is_one_line(const char *text)
{
    for (; *text; text++)
        if ((guchar)*text < ' ')
            return false;
    return true;
}

static bool fits(const char *text)
{
    return *text && is_one_line(text) && g_utf8_strlen(text, -1) <= LM_COMPONENT_TEXT_MAX;
}

static bool has_role(const LmLabel *label, LmComponentRole role)
{
    return lm_label_value(label, roles[role].ids).text != NULL;
}

/* Suppliers print a lot or a serial as a GS1 barcode of its own. But a serial that is (21) and then a digit
 * may be a module's, which lm_scan_read leaves whole. */
static void read_announced(Reading *reading, const char *text, LmComponentRole role)
{
    LmLabel *label = &reading->label;
    if (!lm_label_read_gs1(label, text, reading->warnings, NULL) || !has_role(label, role)) {
        lm_label_clear(label);
    } else if (role == LM_COMPONENT_SERIAL && json_array_size(label->fields) == 1 &&
               g_ascii_isdigit(text[2])) {
        lm_label_clear(label);
        g_ptr_array_add(reading->warnings,
                        g_strdup("the scanner announced GS1 data, so the 21 at the start may not "
                                 "be part of the serial; it was kept"));
    }
}

/* Trims `text`, and leaves the label cleared if it is plain. */
static bool find_label(Reading *reading, GString *text, LmComponentRole role, GError **error)
{
    LmLabel *label = &reading->label;
    bool prefixed = lm_label_trim(text);
    g_autoptr(GError) fault = NULL;
    lm_label_read(label, text->str, prefixed, reading->warnings, &fault);
    if (label->doubtful && !has_role(label, LM_COMPONENT_LOT) && !has_role(label, LM_COMPONENT_SERIAL)) {
        lm_label_clear(label);
        g_ptr_array_add(
            reading->warnings,
            g_strdup("the text begins as GS1 data does, but gives no lot or serial; it was kept whole"));
        return true;
    }
    if (fault) {
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    if (prefixed && !label->format)
        read_announced(reading, text->str, role);
    return true;
}

/* A keyboard is blamed only if that explains every character. */
static bool take_plain(Reading *reading, const char *text, const char *restored, GError **error)
{
    g_autoptr(GString) own = g_string_new(text);
    lm_label_trim(own);
    bool mended = g_str_is_ascii(restored) && fits(restored) && !lm_keyboard_has_words(own->str);
    if (!mended)
        g_ptr_array_set_size(reading->warnings, 0);
    reading->plain = g_strdup(mended ? restored : own->str);
    if (fits(reading->plain))
        return true;
    g_autofree char *quoted = lm_quote(reading->plain, -1);
    if (!*reading->plain)
        return lm_fail(error, LM_ERROR_SCAN, "the lot or serial is empty");
    if (!is_one_line(reading->plain))
        return lm_fail(error, LM_ERROR_SCAN,
                       "%s is not one line of text; give one lot, serial or label at a time", quoted);
    return lm_fail(error, LM_ERROR_SCAN, "%s has %ld characters, but a lot or a serial has at most %d",
                   quoted, g_utf8_strlen(reading->plain, -1), LM_COMPONENT_TEXT_MAX);
}

static bool read_once(Reading *reading, const char *text, LmComponentRole role, GError **error)
{
    /* A label's values may be in any language, so it is first read with no guess about the keyboard. */
    g_autoptr(GString) restored = g_string_new(NULL);
    lm_keyboard_restore_controls(text, restored);
    if (find_label(reading, restored, role, NULL) && reading->label.format)
        return true;
    lm_label_clear(&reading->label);
    g_ptr_array_set_size(reading->warnings, 0);

    lm_keyboard_restore(text, g_string_truncate(restored, 0), reading->warnings);
    if (!find_label(reading, restored, role, error)) {
        lm_label_blame_keyboard(reading->warnings, error);
        return false;
    }
    return reading->label.format || take_plain(reading, text, restored->str, error);
}

static void warn(json_t *component, const char *sentence)
{
    json_t *warnings = json_object_get(component, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        if (g_str_equal(json_string_value(json_array_get(warnings, i)), sentence))
            return;
    json_array_append_new(warnings, json_string(sentence));
}

static void take_warnings(json_t *component, const Reading *reading)
{
    for (guint i = 0; i < reading->warnings->len; i++)
        warn(component, reading->warnings->pdata[i]);
}

/* Sets the lot or the serial to what `text` gives however often it is read, so that a search finds it. */
static bool settle(json_t *component, LmComponentRole role, const char *text, GError **error)
{
    g_autofree char *value = g_strdup(text);
    for (int count = 0; count < READINGS_MAX; count++) {
        g_auto(Reading) reading = reading_new();
        if (!read_once(&reading, value, role, error))
            return false;
        take_warnings(component, &reading);
        const char *next =
            reading.plain ? reading.plain : lm_label_value(&reading.label, roles[role].ids).text;
        if (!next)
            break;
        if (g_str_equal(next, value))
            return json_object_set_new(component, roles[role].name, json_string(value)) == 0;
        g_free(value);
        value = g_strdup(next);
    }
    g_autofree char *quoted = lm_quote(text, -1);
    return lm_fail(error, LM_ERROR_SCAN, "the %s %s holds another label", roles[role].name, quoted);
}

static bool seems_several_fields(const char *text)
{
    for (const char *at = text; *at; at++)
        if (strchr("|{", *at) || (strchr(" ,;(", *at) && g_str_has_prefix(at + 1, "1T")))
            return true;
    return false;
}

static bool take_plain_role(json_t *component, const char *text, LmComponentRole role, GError **error)
{
    if (g_ascii_strncasecmp(text, "1T", 2) == 0 && text[2]) {
        g_autofree char *sentence = g_strdup_printf(
            "\"%s\" was kept whole, but 1T may be the label's identifier for a lot, which would be \"%s\"",
            text, text + 2);
        warn(component, sentence);
    }
    if (lm_digital_link_opens(text))
        warn(component, "the web address is no GS1 Digital Link with a lot or a serial; it was kept whole");
    else if (seems_several_fields(text))
        warn(component,
             "the text seems to hold more than a lot or a serial, and it was kept whole; a hold on "
             "a part of it does not apply, so scan or type the lot or the serial alone");
    return settle(component, role, text, error);
}

static bool take_role(json_t *component, const LmLabel *label, LmComponentRole role, GError **error)
{
    LmLabelValue value = lm_label_value(label, roles[role].ids);
    if (value.several)
        return lm_fail(error, LM_ERROR_SCAN,
                       "the label has several different %ss (%s); scan or type the one that is meant",
                       roles[role].name, value.id);
    if (!value.text)
        return true;
    g_autofree char *doubt = lm_label_doubt(label, value.id);
    if (doubt)
        warn(component, doubt);
    return settle(component, role, value.text, error);
}

static bool take_roles(json_t *component, const LmLabel *label, LmComponentRole role, GError **error)
{
    if (!take_role(component, label, LM_COMPONENT_LOT, error))
        return false;
    /* A carton's label lists the serials of all that it holds. */
    if (role == LM_COMPONENT_LOT && json_object_get(component, "lot") &&
        lm_label_value(label, roles[LM_COMPONENT_SERIAL].ids).several) {
        warn(component, "the label has several serials, so only its lot was read");
        return true;
    }
    if (!take_role(component, label, LM_COMPONENT_SERIAL, error))
        return false;
    if (json_object_get(component, "lot") || json_object_get(component, "serial"))
        return true;
    lm_fail(error, LM_ERROR_SCAN, "the label has no lot (%s) and no serial (%s); scan or type the lot itself",
            g_str_equal(label->format, "gs1") ? "10" : "1T", g_str_equal(label->format, "gs1") ? "21" : "S");
    lm_label_blame_separator(label, (const char *const[]){"10", "21", NULL}, error);
    return false;
}

/* Without the spaces that fill a field of fixed width. NULL unless the label has one such value. Free it. */
static char *detail_of(const LmLabel *label, const char *const *ids)
{
    LmLabelValue value = lm_label_value(label, ids);
    g_autofree char *text = value.text && !value.several ? g_strstrip(g_strdup(value.text)) : NULL;
    return text && fits(text) ? g_steal_pointer(&text) : NULL;
}

static json_t *describe(const LmLabel *label)
{
    json_t *fields = json_array();
    for (size_t i = 0; i < json_array_size(label->fields); i++) {
        json_t *field = json_array_get(label->fields, i);
        const char *id = json_string_value(json_object_get(field, "id"));
        const char *title = lm_identifier_title(id);
        json_array_append_new(fields,
                              json_pack("{ss ss sO}", "id", id, "title", title ? title : "Other field",
                                        "value", json_object_get(field, "value")));
    }
    g_autofree char *part_number = detail_of(label, part_number_ids);
    g_autofree char *date_code = detail_of(label, date_code_ids);
    g_autofree char *count = detail_of(label, quantity_ids);
    guint64 quantity = 0;
    bool counted = count && g_ascii_string_to_unsigned(count, 10, 0, G_MAXINT32, &quantity, NULL);
    return json_pack("{ss? ss* so* ss* so s[]}", "format", label->format, "part_number", part_number,
                     "quantity", counted ? json_integer((json_int_t)quantity) : NULL, "date_code", date_code,
                     "fields", fields, "warnings");
}

json_t *lm_component_explain(const char *raw, gssize length, LmComponentRole role, GError **error)
{
    g_autofree char *text = lm_label_text(raw, length < 0 ? strlen(raw) : (size_t)length, error);
    g_auto(Reading) reading = reading_new();
    if (!text || !read_once(&reading, text, role, error))
        return NULL;
    json_auto_t *component = describe(&reading.label);
    take_warnings(component, &reading);
    if (reading.plain)
        return take_plain_role(component, reading.plain, role, error) ? json_incref(component) : NULL;
    g_autoptr(GError) refusal = NULL;
    if (!take_roles(component, &reading.label, role, &refusal)) {
        json_object_del(component, "lot");
        json_object_set_new(component, "refusal", json_string(refusal->message));
    }
    return json_incref(component);
}

json_t *lm_component_read(const char *raw, gssize length, LmComponentRole role, GError **error)
{
    json_auto_t *component = lm_component_explain(raw, length, role, error);
    const char *refusal = json_string_value(json_object_get(component, "refusal"));
    if (!refusal)
        return json_incref(component);
    lm_fail(error, LM_ERROR_SCAN, "%s", refusal);
    return NULL;
}
