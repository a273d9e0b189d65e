#include "server/platform/tables/styles.h"

#include "server/platform/tables/package.h"

#include <math.h>
#include <string.h>
#include <time.h>

enum {
    MAX_STYLES = 1 << 17,
    EXACT_DIGITS = 15, /* that a spreadsheet keeps */
    SHOWN_DIGITS = 6,  /* that it shows in 3.20931E+12, and writes to CSV */
    DAY_OF_1970 = 25569,
    DAYS_1900_TO_1904 = 1462,
    LAST_DAY = 2958465,
    SECONDS_PER_DAY = 86400,
};

typedef struct {
    GHashTable *formats; /* id to Style */
    GArray *styles;
    bool in_cell_styles;
} Reading;

static Style built_in_style(guint64 id)
{
    /* 27 to 36 and 50 to 58 are the dates of Chinese, Japanese and Korean workbooks. */
    if ((id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58))
        return (Style){.kind = STYLE_DATE};
    if (id == 9 || id == 10)
        return (Style){.kind = STYLE_PERCENT};
    return (Style){.kind = id == 11 || id == 48 ? STYLE_SCIENTIFIC : STYLE_PLAIN};
}

static Style custom_style(const char *code)
{
    size_t zeros = strspn(code, "0");
    if (zeros && zeros < STYLE_TEXT_SIZE && (!code[zeros] || strchr("_;", code[zeros])))
        return (Style){.digits = (int)zeros};
    for (const char *at = code; *at && *at != ';'; at++) {
        const char *literal_end = *at == '"' ? strchr(at + 1, '"') : *at == '[' ? strchr(at, ']') : NULL;
        if (literal_end)
            at = literal_end;
        else if (strchr("\\_*", *at) && at[1])
            at++;
        else if (strchr("yYmMdDhHsS", *at))
            return (Style){.kind = STYLE_DATE};
        else if (*at == '%')
            return (Style){.kind = STYLE_PERCENT};
        else if (g_ascii_toupper(*at) == 'E' && at[1] == '+')
            return (Style){.kind = STYLE_SCIENTIFIC};
    }
    return (Style){0};
}

static void on_start(void *user, const Element *element, GError **error)
{
    Reading *reading = user;
    char id[16];
    char code[256];
    element_get(element, "numFmtId", id, sizeof id);
    if (reading->styles->len > MAX_STYLES || g_hash_table_size(reading->formats) > MAX_STYLES) {
        package_refuse("it has too many styles", error);
    } else if (strcmp(element->name, "cellXfs") == 0) {
        reading->in_cell_styles = true;
    } else if (strcmp(element->name, "numFmt") == 0 &&
               element_get(element, "formatCode", code, sizeof code)) {
        Style style = custom_style(code);
        g_hash_table_insert(reading->formats, g_strdup(id), g_memdup2(&style, sizeof style));
    } else if (strcmp(element->name, "xf") == 0 && reading->in_cell_styles) {
        const Style *custom = g_hash_table_lookup(reading->formats, id);
        Style style = custom ? *custom : built_in_style(g_ascii_strtoull(id, NULL, 10));
        g_array_append_val(reading->styles, style);
    }
}

static void on_end(void *user, const char *name, G_GNUC_UNUSED GError **error)
{
    if (strcmp(name, "cellXfs") == 0)
        ((Reading *)user)->in_cell_styles = false;
}

bool styles_read(int fd, const char *path, GArray *styles, GError **error)
{
    static const PartHandler handler = {.start = on_start, .end = on_end};
    g_autoptr(GHashTable) formats = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return part_parse(fd, path, &handler, &(Reading){.formats = formats, .styles = styles}, error);
}

bool style_format_day(double day, bool from_1904, char buffer[STYLE_TEXT_SIZE])
{
    if (!(day >= 0 && day <= LAST_DAY))
        return false;
    time_t seconds = (time_t)(day * SECONDS_PER_DAY + 0.5);
    const char *format = day < 1 ? "%T" : seconds % SECONDS_PER_DAY ? "%F %T" : "%F";
    seconds += (time_t)((from_1904 ? DAYS_1900_TO_1904 : 0) - DAY_OF_1970) * SECONDS_PER_DAY;
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(seconds);
    g_autofree char *text = time ? g_date_time_format(time, format) : NULL;
    return text && g_strlcpy(buffer, text, STYLE_TEXT_SIZE);
}

/* A long number in scientific format with only zeros after the digits shown came through a CSV file. */
static bool is_rounded(Style style, const char *digits)
{
    size_t length = strlen(digits);
    return style.kind == STYLE_SCIENTIFIC && length >= 12 &&
           strspn(digits + SHOWN_DIGITS, "0") == length - SHOWN_DIGITS;
}

/* A spreadsheet leaves zeros after the 15th digit, so other digits there were written by a program. */
static bool holds_long_code(const char *stored)
{
    size_t length = strspn(stored, "0123456789");
    return !stored[length] && length > EXACT_DIGITS && stored[length - 1] != '0' && length <= 16;
}

static CellKind format_number(Style style, double value, char buffer[STYLE_TEXT_SIZE])
{
    if (style.kind == STYLE_PERCENT) {
        g_ascii_formatd(buffer, STYLE_TEXT_SIZE, "%.15g", value * 100);
        g_strlcat(buffer, "%", STYLE_TEXT_SIZE);
        return CELL_NUMBER;
    }
    bool exact = fabs(value) < 1e15;
    if (exact && value != (double)(gint64)value) {
        g_ascii_formatd(buffer, STYLE_TEXT_SIZE, "%.15g", value);
        return CELL_NUMBER;
    }
    if (exact)
        g_snprintf(buffer, STYLE_TEXT_SIZE, "%0*" G_GINT64_FORMAT, style.digits, (gint64)value);
    if (exact && !is_rounded(style, buffer))
        return CELL_NUMBER;
    g_ascii_formatd(buffer, STYLE_TEXT_SIZE, "%.5E", value);
    return CELL_ROUNDED;
}

TableCell style_apply(Style style, const char *stored, bool from_1904, char buffer[STYLE_TEXT_SIZE])
{
    char *end = NULL;
    double value = g_ascii_strtod(stored, &end);
    TableCell cell = {.text = buffer};
    if (end == stored || *end || !isfinite(value))
        cell.text = stored;
    else if (holds_long_code(stored))
        cell = (TableCell){.text = stored, .kind = CELL_NUMBER};
    else if (style.kind == STYLE_DATE && style_format_day(value, from_1904, buffer))
        cell.kind = CELL_DATE;
    else
        cell.kind = format_number(style, value, buffer);
    cell.length = strlen(cell.text);
    return cell;
}
