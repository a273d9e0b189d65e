#include "server/platform/tables/number_format.h"

#include <math.h>
#include <string.h>
#include <time.h>

enum {
    EXACT_DIGITS = 15, /* that a spreadsheet keeps */
    SHOWN_DIGITS = 6,  /* that it shows in 3.20931E+12, and writes to CSV */
    DAY_OF_1970 = 25569,
    DAYS_1900_TO_1904 = 1462,
    LAST_DAY = 2958465,
    SECONDS_PER_DAY = 86400,
    MOST_SECTIONS = 4,
    /* In a section's pattern, where all else is literal text. */
    DIGIT = 1,
    OPTIONAL_DIGIT,
    POINT,
    WHOLE_VALUE,
};

typedef struct {
    enum { SHOWS_PATTERN, SHOWS_PLAIN, SHOWS_DATE, SHOWS_PERCENT, SHOWS_SCIENTIFIC } shows;
    char pattern[FORMAT_CODE_SIZE];
    size_t length;
    char condition[32]; /* such as >=400 */
} Section;

const char *format_built_in(guint64 id)
{
    /* 27 to 36 and 50 to 58 are the dates of Chinese, Japanese and Korean workbooks. */
    if ((id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58))
        return "yyyy-mm-dd";
    if (id == 9 || id == 10)
        return "0%";
    return id == 11 || id == 48 ? "0.00E+00" : id == 2 || id == 4 ? "0.00" : NULL;
}

static void put(Section *section, const char *text, size_t length)
{
    for (size_t i = 0; i < length && section->length + 1 < sizeof section->pattern; i++)
        section->pattern[section->length++] = text[i];
}

static void put_mark(Section *section, char mark)
{
    put(section, &mark, 1);
}

/* Takes a quoted text, a bracket or an escape. Gives its end, or NULL when `at` is none of them. */
static const char *take_literal(Section *section, const char *at)
{
    if (strchr("\\_*", *at) && at[1]) {
        const char *end = g_utf8_next_char(at + 1);
        put(section, at + 1, *at == '\\' ? (size_t)(end - at - 1) : 0);
        return end;
    }
    const char *end = *at == '"' ? strchr(at + 1, '"') : *at == '[' ? strchr(at, ']') : NULL;
    if (end && *at == '"')
        put(section, at + 1, (size_t)(end - at - 1));
    else if (end && strchr("<=>", at[1]))
        g_strlcpy(section->condition, at + 1, MIN((size_t)(end - at), sizeof section->condition));
    return end ? end + 1 : NULL;
}

static void take_sign(Section *section, const char *at)
{
    if (strchr("yYmMdDhHsS", *at))
        section->shows = SHOWS_DATE;
    else if (section->shows != SHOWS_PATTERN)
        return;
    else if (*at == '%')
        section->shows = SHOWS_PERCENT;
    else if (g_ascii_toupper(*at) == 'E' && at[1] == '+')
        section->shows = SHOWS_SCIENTIFIC;
    else if ((*at == '/' && strchr(at, '?')) || (*at == ',' && (!at[1] || !strchr("0#?", at[1]))))
        section->shows = SHOWS_PLAIN; /* a fraction, or a count of thousands */
    else if (strchr("0#?", *at))
        put_mark(section, *at == '0' ? DIGIT : OPTIONAL_DIGIT);
    else if (*at == '.' && at[1] && strchr("0#?", at[1]) && !strchr(section->pattern, POINT))
        put_mark(section, POINT);
    else if (*at == '@')
        put_mark(section, WHOLE_VALUE);
    else if (*at != ',')
        put(section, at, 1);
}

/* Gives the number of sections. */
static int parse(const char *code, Section sections[MOST_SECTIONS])
{
    static const char general[] = "General";
    int count = 1;
    sections[0] = (Section){0};
    for (const char *at = code; *at;) {
        Section *section = &sections[count - 1];
        const char *end = take_literal(section, at);
        if (!end && g_ascii_strncasecmp(at, general, strlen(general)) == 0) {
            put_mark(section, WHOLE_VALUE);
            end = at + strlen(general);
        } else if (!end && *at == ';') {
            if (count == MOST_SECTIONS)
                break;
            sections[count++] = (Section){0};
        } else if (!end) {
            take_sign(section, at);
        }
        at = end ? end : at + 1;
    }
    return count;
}

static bool meets(const char *condition, double value)
{
    size_t signs = strspn(condition, "<=>");
    double limit = g_ascii_strtod(condition + signs, NULL);
    return memchr(condition, value < limit ? '<' : value > limit ? '>' : '=', signs);
}

/* Without conditions, the sections are for numbers above, below and at zero. NULL when none applies. */
static const Section *section_for(const Section *sections, int count, double value)
{
    if (!*sections[0].condition)
        return &sections[value < 0 && count > 1 ? 1 : value == 0 && count > 2 ? 2 : 0];
    for (int i = 0; i < count; i++)
        if (!*sections[i].condition || meets(sections[i].condition, value))
            return &sections[i];
    return NULL;
}

static bool is_digit_mark(char mark)
{
    return mark == DIGIT || mark == OPTIONAL_DIGIT;
}

static int count_digit_marks(const char *pattern, size_t length)
{
    int count = 0;
    for (size_t i = 0; i < length; i++)
        count += is_digit_mark(pattern[i]);
    return count;
}

/* The last digit goes to the last mark, and the first mark takes all that are left. */
static void show_whole(GString *shown, const char *pattern, size_t length, const char *digits)
{
    int left = (int)strcspn(digits, ".") - (*digits == '0');
    int marks = count_digit_marks(pattern, length);
    for (size_t i = 0; i < length; i++) {
        if (!is_digit_mark(pattern[i])) {
            g_string_append_c(shown, pattern[i]);
            continue;
        }
        if (left < marks-- && pattern[i] == DIGIT)
            g_string_append_c(shown, '0');
        for (; left > marks; left--)
            g_string_append_c(shown, *digits++);
    }
    g_string_append_len(shown, digits, pattern[length] == POINT ? left : 0);
}

static void show_fraction(GString *shown, const char *pattern, const char *digits)
{
    for (; *pattern; pattern++) {
        bool needed = *pattern == DIGIT || digits[strspn(digits, "0")];
        if (*pattern == POINT)
            g_string_append_len(shown, ".", pattern[1] == DIGIT || needed);
        else if (!is_digit_mark(*pattern))
            g_string_append_c(shown, *pattern);
        else if (*digits)
            g_string_append_len(shown, digits++, needed);
    }
}

/* False when the pattern shows nothing, or too much. */
static bool show(const char *pattern, double value, const char *plain, char buffer[FORMAT_TEXT_SIZE])
{
    size_t whole = strcspn(pattern, (const char[]){POINT, 0});
    int decimals = count_digit_marks(pattern + whole, strlen(pattern + whole));
    char form[16];
    char digits[FORMAT_TEXT_SIZE];
    g_snprintf(form, sizeof form, "%%.%df", MIN(decimals, EXACT_DIGITS));
    g_ascii_formatd(digits, sizeof digits, form, fabs(value));
    g_autoptr(GString) shown = g_string_new(NULL);
    show_whole(shown, pattern, whole, digits);
    if (decimals)
        show_fraction(shown, pattern + whole, strchr(digits, '.') + 1);
    g_string_replace(shown, (const char[]){WHOLE_VALUE, 0}, plain, 0);
    g_strstrip(shown->str);
    return *shown->str && g_utf8_validate(shown->str, -1, NULL) &&
           g_strlcpy(buffer, shown->str, FORMAT_TEXT_SIZE) < FORMAT_TEXT_SIZE;
}

bool format_day(double day, bool from_1904, char buffer[FORMAT_TEXT_SIZE])
{
    if (!(day >= 0 && day <= LAST_DAY))
        return false;
    time_t seconds = (time_t)(day * SECONDS_PER_DAY + 0.5);
    const char *format = day < 1 ? "%T" : seconds % SECONDS_PER_DAY ? "%F %T" : "%F";
    seconds += (time_t)((from_1904 ? DAYS_1900_TO_1904 : 0) - DAY_OF_1970) * SECONDS_PER_DAY;
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(seconds);
    g_autofree char *text = time ? g_date_time_format(time, format) : NULL;
    return text && g_strlcpy(buffer, text, FORMAT_TEXT_SIZE);
}

/* A long number in scientific format with only zeros after the digits shown came through a CSV file. */
static bool is_rounded(const Section *section, const char *digits)
{
    size_t length = strlen(digits);
    return section && section->shows == SHOWS_SCIENTIFIC && length >= 12 &&
           strspn(digits + SHOWN_DIGITS, "0") == length - SHOWN_DIGITS;
}

/* A spreadsheet leaves zeros after the 15th digit, so other digits there were written by a program. */
static bool holds_long_code(const char *stored)
{
    size_t length = strspn(stored, "0123456789");
    return !stored[length] && length > EXACT_DIGITS && stored[length - 1] != '0' && length <= 16;
}

/* A negative number keeps its sign, and a serial in a column of amounts gets no ".00". */
static bool takes_pattern(const Section *section, double value)
{
    return section && section->shows == SHOWS_PATTERN &&
           (value >= 0 || count_digit_marks(section->pattern, section->length) == 0) &&
           !(value >= 1e9 && strchr(section->pattern, POINT));
}

static TableCell show_number(const Section *section, double value, FormatBuffer *buffer)
{
    if (section && section->shows == SHOWS_PERCENT) {
        g_ascii_formatd(buffer->text, FORMAT_TEXT_SIZE, "%.15g", value * 100);
        g_strlcat(buffer->text, "%", FORMAT_TEXT_SIZE);
        return (TableCell){.text = buffer->text, .kind = CELL_NUMBER};
    }
    g_ascii_formatd(buffer->number, FORMAT_TEXT_SIZE, "%.15g", value);
    if (fabs(value) >= 1e15 || is_rounded(section, buffer->number)) {
        g_ascii_formatd(buffer->text, FORMAT_TEXT_SIZE, "%.5E", value);
        return (TableCell){.text = buffer->text, .kind = CELL_ROUNDED};
    }
    if (takes_pattern(section, value) && show(section->pattern, value, buffer->number, buffer->text))
        return (TableCell){.text = buffer->text, .kind = CELL_NUMBER, .number = buffer->number};
    return (TableCell){.text = buffer->number, .kind = CELL_NUMBER};
}

TableCell format_value(const char *code, double value, bool from_1904, FormatBuffer *buffer)
{
    Section sections[MOST_SECTIONS];
    const Section *section = code ? section_for(sections, parse(code, sections), value) : NULL;
    TableCell cell = {.text = buffer->text, .kind = CELL_DATE};
    if (!isfinite(value))
        cell = (TableCell){.text = "#NUM!", .kind = CELL_FAILED};
    else if (!section || section->shows != SHOWS_DATE || !format_day(value, from_1904, buffer->text))
        cell = show_number(section, value, buffer);
    cell.length = strlen(cell.text);
    return cell;
}

TableCell format_stored(const char *code, const char *stored, bool from_1904, FormatBuffer *buffer)
{
    char *end = NULL;
    double value = g_ascii_strtod(stored, &end);
    if (end == stored || *end || !isfinite(value))
        return (TableCell){.text = stored, .length = strlen(stored)};
    if (holds_long_code(stored))
        return (TableCell){.text = stored, .length = strlen(stored), .kind = CELL_NUMBER};
    return format_value(code, value, from_1904, buffer);
}

TableCell format_text(const char *code, TableCell cell, FormatBuffer *buffer)
{
    if (!code || !strchr(code, '@') || cell.length == 0 || cell.length >= FORMAT_TEXT_SIZE)
        return cell;
    Section sections[MOST_SECTIONS];
    const Section *last = &sections[parse(code, sections) - 1];
    g_autofree char *plain = g_strndup(cell.text, cell.length);
    if (last->shows != SHOWS_PATTERN || !strchr(last->pattern, WHOLE_VALUE) ||
        !show(last->pattern, 0, plain, buffer->text))
        return cell;
    return (TableCell){.text = buffer->text, .length = strlen(buffer->text)};
}
