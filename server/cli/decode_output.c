#include "server/cli/decode_output.h"

#include "barcode/error.h"
#include "server/platform/contract/member.h"

/* GLib's own append is a call into the library, and those calls would take most of a file's time. */
static inline void put(GString *out, const char *text, size_t length)
{
    if (out->len + length >= out->allocated_len) {
        g_string_append_len(out, text, (gssize)length);
        return;
    }
    *(char *)mempcpy(out->str + out->len, text, length) = '\0';
    out->len += length;
}

static inline void put_text(GString *out, const char *text)
{
    put(out, text, strlen(text));
}

static int put_dumped(const char *text, size_t length, void *out)
{
    put(out, text, length);
    return 0;
}

static void put_json(GString *out, const json_t *json)
{
    json_dump_callback(json, put_dumped, out, JSON_COMPACT | JSON_ENCODE_ANY);
}

static void put_string(GString *out, const char *text, size_t length)
{
    size_t plain = 0;
    while (plain < length && text[plain] >= ' ' && text[plain] <= '~' && text[plain] != '"' &&
           text[plain] != '\\')
        plain++;
    if (plain == length) {
        put_text(out, "\"");
        put(out, text, length);
        put_text(out, "\"");
        return;
    }
    g_autofree char *valid = g_utf8_make_valid(text, (gssize)length);
    json_auto_t *json = json_string(valid);
    put_json(out, json);
}

/* The members of a list, without its brackets; `comma` tells whether one came before. */
static bool put_strings(GString *out, const char *const *strings, bool comma)
{
    for (; *strings; strings++, comma = true) {
        put_text(out, comma ? "," : "");
        put_string(out, *strings, strlen(*strings));
    }
    return comma;
}

static void put_failure(const DecodeResult *result, GString *out)
{
    const GError *error = result->error;
    const char *name = lm_error_name(error);
    put_text(out, ",\"ok\":false,\"error\":");
    put_string(out, error->message, strlen(error->message));
    g_string_append_printf(out, ",\"code\":\"%s\"", name ? name : "damaged_cell");
    if (lm_error_offset(error) >= 0)
        g_string_append_printf(out, ",\"position\":%d,\"length\":%d", lm_error_offset(error) + 1,
                               lm_error_length(error));
    if (lm_error_suggestion(error))
        g_string_append_printf(out, ",\"suggestion\":\"%s\"", lm_error_suggestion(error));
    if (result->row)
        g_string_append_printf(out, ",\"row\":%" G_GINT64_FORMAT, result->row);
    if (result->label) {
        put_text(out, ",\"label\":");
        put_json(out, result->label);
    }
}

static void put_success(const DecodeResult *result, GString *out)
{
    const LmDecoded *decoded = result->decoded;
    put_text(out, ",\"ok\":true,\"serial\":\"");
    put_text(out, lm_decoded_serial(decoded));
    put_text(out, "\",\"scheme\":\"");
    put_text(out, lm_scheme_id(lm_decoded_scheme(decoded)));
    put_text(out, "\",\"fields\":");
    lm_decoded_append_fields(decoded, out);
    put_text(out, ",\"warnings\":[");
    put_strings(out, lm_decoded_warnings(decoded), put_strings(out, lm_scan_warnings(result->scan), false));
    put_text(out, "]");
    if (lm_scheme_pattern(lm_decoded_scheme(decoded))) {
        g_autofree char *printed = lm_scheme_print(lm_decoded_scheme(decoded), lm_decoded_serial(decoded));
        g_string_append_printf(out, ",\"printed\":\"%s\"", printed);
    }
    if (lm_decoded_suggestion(decoded))
        g_string_append_printf(out, ",\"suggestion\":\"%s\"", lm_decoded_suggestion(decoded));
    if (lm_scan_format(result->scan)) {
        g_string_append_printf(out,
                               ",\"envelope\":{\"format\":\"%s\",\"fields\":", lm_scan_format(result->scan));
        put_json(out, lm_scan_fields(result->scan));
        put_text(out, "}");
    }
}

void decode_output_json(const DecodeResult *result, GString *out)
{
    put_text(out, "{\"input\":");
    put_string(out, result->input, result->length);
    if (result->error)
        put_failure(result, out);
    else
        put_success(result, out);
    if (result->candidates) {
        put_text(out, ",\"candidates\":[");
        put_strings(out, result->candidates, false);
        put_text(out, "]");
    }
    put_text(out, "}\n");
}

/* A character for each character, and none that a terminal would obey. */
static void put_visible(GString *out, const char *text)
{
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        if (character < ' ')
            character += 0x2400; /* Unicode's picture of it */
        g_string_append_unichar(out, g_unichar_isprint(character) ? character : 0xFFFD);
    }
}

static void put_warnings(const DecodeResult *result, const char *before, const char *after, GString *out)
{
    const char *const *lists[] = {lm_scan_warnings(result->scan), lm_decoded_warnings(result->decoded)};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        for (const char *const *warning = lists[i]; *warning; warning++)
            g_string_append_printf(out, "%swarning: %s%s", before, *warning, after);
}

void decode_output_line(const DecodeResult *result, GString *out)
{
    if (result->error) {
        put_visible(out, result->input);
        g_string_append_printf(out, "\terror in row %" G_GINT64_FORMAT ": ", result->row);
        put_visible(out, result->error->message);
        put_text(out, "\n");
        return;
    }
    const LmDecoded *decoded = result->decoded;
    g_string_append_printf(out, "%s\t%s", lm_decoded_serial(decoded),
                           lm_scheme_id(lm_decoded_scheme(decoded)));
    json_auto_t *fields = lm_decoded_fields(decoded);
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at)) {
        const json_t *value = json_object_iter_value(at);
        g_string_append_printf(out, "\t%s=", json_object_iter_key(at));
        if (json_is_string(value))
            put_text(out, json_string_value(value));
        else
            put_json(out, value);
    }
    put_warnings(result, "\t", "", out);
    put_text(out, "\n");
}

static void explain_error(const DecodeResult *result, GString *out)
{
    const GError *error = result->error;
    put_text(out, "lotmark: ");
    put_visible(out, error->message);
    put_text(out, "\n  ");
    put_visible(out, lm_error_text(error) ? lm_error_text(error) : result->input);
    if (lm_error_text(error)) {
        g_autofree char *pointer = g_strnfill((gsize)lm_error_length(error), '^');
        g_string_append_printf(out, "\n  %*s%s", lm_error_offset(error), "", pointer);
    }
    put_text(out, "\n");
}

static void put_row(GString *out, const char *id, const char *title, const char *value)
{
    g_string_append_printf(out, "  %-4s  %-33s  ", id, title);
    put_visible(out, value);
    put_text(out, "\n");
}

static void put_sentence(GString *out, const char *lead, const char *sentence)
{
    put_text(out, lead);
    put_visible(out, sentence);
    put_text(out, "\n");
}

void decode_output_label(const json_t *label, GString *out)
{
    static const char *const members[][2] = {{"lot", "Lot"},
                                             {"serial", "Serial"},
                                             {"part_number", "Part number"},
                                             {"quantity", "Quantity"},
                                             {"date_code", "Date code"}};
    const char *format = member_text(label, "format");
    put_text(out, !format                      ? "Plain text\n"
                  : g_str_equal(format, "gs1") ? "GS1 label\n"
                                               : "ISO 15434 label\n");
    size_t i = 0;
    const json_t *item = NULL;
    json_array_foreach(json_object_get(label, "fields"), i, item)
        put_row(out, member_text(item, "id"), member_text(item, "title"), member_text(item, "value"));
    if (member_text(label, "refusal"))
        put_sentence(out, "As a component, it is refused: ", member_text(label, "refusal"));
    else
        put_text(out, "As a component, it gives\n");
    for (i = 0; !member_text(label, "refusal") && i < G_N_ELEMENTS(members); i++) {
        const json_t *value = json_object_get(label, members[i][0]);
        g_autofree char *number = json_is_integer(value) ? json_dumps(value, JSON_ENCODE_ANY) : NULL;
        if (value)
            put_row(out, "", members[i][1], number ? number : json_string_value(value));
    }
    json_array_foreach(json_object_get(label, "warnings"), i, item)
        put_sentence(out, "warning: ", json_string_value(item));
}

void decode_output_explained(const DecodeResult *result, GString *out)
{
    if (result->error) {
        explain_error(result, out);
        if (result->label)
            decode_output_label(result->label, out);
        return;
    }
    const char *serial = lm_decoded_serial(result->decoded);
    const LmScheme *scheme = lm_decoded_scheme(result->decoded);
    g_string_append_printf(out, "%s  %s (%s)\n", serial, lm_scheme_title(scheme), lm_scheme_id(scheme));

    json_auto_t *parts = lm_decoded_parts(result->decoded);
    size_t i = 0;
    const json_t *part = NULL;
    glong widest = 0;
    json_array_foreach(parts, i, part)
        widest = MAX(widest, g_utf8_strlen(member_text(part, "title"), -1));
    json_array_foreach(parts, i, part) {
        int offset = (int)json_integer_value(json_object_get(part, "offset"));
        const char *title = member_text(part, "title");
        g_string_append_printf(out, "%*s%-*s  %s%*s  %s\n", offset, "", (int)strlen(serial) - offset,
                               member_text(part, "mark"), title, (int)(widest - g_utf8_strlen(title, -1)), "",
                               member_text(part, "meaning"));
    }
    const json_t *fields = lm_scan_fields(result->scan);
    json_array_foreach(fields, i, part) {
        g_string_append_printf(out, "%s (%s) ", i ? "" : "scanned with:", member_text(part, "id"));
        put_visible(out, member_text(part, "value"));
    }
    put_text(out, fields ? "\n" : "");
    put_warnings(result, "", "\n", out);
}
