/* CSV in its dialects, and bare lists. In a bare list a line is a cell, whatever quotes it holds: a
 * scanner on a French keyboard types " for 3. */
#include "server/platform/tables/guard.h"
#include "server/platform/tables/source.h"

#include <csv.h>
#include <string.h>

enum { LINES_PER_FILL = 64, SAMPLE_LINES = 200 };

typedef struct {
    Source source;
    Lines *lines;
    struct csv_parser parser;
    Batch *batch;
    gint64 row; /* the line on which the unfinished row began, or 0 */
    size_t row_bytes;
    size_t column;
    bool in_cell;
    bool too_long;
} Delimited;

static bool is_wrapped(const TableCell *cell, const char *start)
{
    size_t size = strlen(start);
    return cell->length > size && memcmp(cell->text, start, size) == 0 &&
           cell->text[cell->length - 1] == '"' && !memchr(cell->text + size, '"', cell->length - size - 1);
}

static void unwrap(TableCell *cell, size_t before, size_t after)
{
    cell->text += before;
    cell->length -= before + after;
}

static void add_cell(Delimited *file, const char *text, size_t length)
{
    TableCell cell = {.text = text, .length = length, .kind = lines_kind(file->lines, text, length)};
    batch_trim(&cell);
    bool listed = !file->source.separator;
    if (cell.length > 1 && !g_ascii_isalnum(cell.text[0])) {
        /* On a French keyboard, a serial with 3 at both ends has quotes there, and accents (C3) between. */
        if (listed && is_wrapped(&cell, "\"") && !memchr(cell.text, '\xc3', cell.length))
            unwrap(&cell, 1, 1);
        if (is_wrapped(&cell, "=\""))
            unwrap(&cell, 2, 1);
        else if (listed ? guard_is_stray(cell.text, cell.length)
                        : cell.text[0] == '\'' && guard_is_needed(cell.text, cell.length))
            unwrap(&cell, 1, 0);
    }
    if (!batch_add(file->batch, file->column++, cell))
        file->too_long = true;
}

static void end_cell(void *text, size_t length, void *user)
{
    Delimited *file = user;
    add_cell(file, length ? text : "", length);
    file->in_cell = false;
}

static void end_row(G_GNUC_UNUSED int ending, void *user)
{
    Delimited *file = user;
    if (!file->too_long)
        batch_end_row(file->batch, file->row, false);
    file->row = 0;
    file->row_bytes = 0;
    file->column = 0;
}

/* A cell that begins with a quote is parsed strictly, or a stray quote would swallow the rows after it.
 * Any other cell may hold quotes, as 32" does. */
static bool parse_line(Delimited *file, const char *line, size_t length)
{
    for (const char *end = line + length; line < end;) {
        const char *separator = memchr(line, file->source.separator, (size_t)(end - line));
        size_t size = (size_t)((separator ? separator + 1 : end) - line);
        if (!file->in_cell)
            csv_set_opts(&file->parser, line[strspn(line, " \t")] == '"' ? CSV_STRICT : 0);
        file->in_cell = true;
        if (csv_parse(&file->parser, line, size, end_cell, end_row, file) != size)
            return false;
        line += size;
    }
    return csv_parse(&file->parser, "\n", 1, end_cell, end_row, file) == 1;
}

static bool refuse_quotes(const Delimited *file, GError **error)
{
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED,
                "row %" G_GINT64_FORMAT " has a cell that opens with a quote and does not end with one",
                file->row);
    return false;
}

static bool is_blank(const char *line, size_t length)
{
    return strspn(line, " \t") >= length;
}

static bool take_line(Delimited *file, const char *line, size_t length, GError **error)
{
    if (!file->row && (length == 0 || (g_ascii_isspace(*line) && is_blank(line, length))))
        return true;
    if (!file->row)
        file->row = lines_number(file->lines);
    gint64 row = file->row;
    file->row_bytes += length + 1;
    if (!file->source.separator) {
        add_cell(file, line, length);
        end_row(0, file);
    } else if (!parse_line(file, line, length) || file->row_bytes > TABLE_MAX_ROW_BYTES) {
        return refuse_quotes(file, error);
    }
    return !file->too_long || batch_refuse_row(row, error);
}

static bool fill(Source *source, Batch *batch, GError **error)
{
    Delimited *file = (Delimited *)source;
    file->batch = batch;
    for (int i = 0; i < LINES_PER_FILL; i++) {
        size_t length = 0;
        const char *line = lines_next(file->lines, &length, error);
        if (!line)
            return file->row && !*error && refuse_quotes(file, error);
        if (!take_line(file, line, length, error))
            return false;
    }
    return true;
}

/* The comma of 3,2093E+12, which a spreadsheet leaves unquoted in a list. */
static bool is_decimal_comma(const char *line, size_t at)
{
    const char *after = line + at + 1 + strspn(line + at + 1, "0123456789");
    return at == 1 && line[at] == ',' && g_ascii_isdigit(*line) && g_str_has_prefix(after, "E+");
}

static bool separates(char mark, const char *line, size_t length)
{
    while (length && g_ascii_isspace(line[length - 1]))
        length--;
    bool quoted = false;
    for (size_t i = 0; i < length; i++) {
        if (line[i] == '"' && (quoted || i == 0 || line[i - 1] == '"'))
            quoted = !quoted;
        else if (line[i] == mark && !quoted && !is_decimal_comma(line, i))
            return true;
    }
    return false;
}

/* The mark that most lines hold. The comma comes last, since it also stands in numbers. A few stray marks
 * leave a list a list, so that their lines are judged whole. */
static char guess_separator(const char *sample)
{
    char best = '\0';
    int best_count = 0;
    for (const char *mark = "\t;|,"; *mark; mark++) {
        int lines = 0;
        int count = 0;
        bool in_first = false;
        for (const char *line = sample; *line && lines < SAMPLE_LINES; line += strspn(line, "\r\n")) {
            size_t length = strcspn(line, "\r\n");
            bool found = separates(*mark, line, length);
            in_first |= found && lines == 0;
            count += found;
            lines += !is_blank(line, length);
            line += length;
        }
        if (count > best_count && (3 * count > lines || in_first || (count > 1 && lines < 20))) {
            best = *mark;
            best_count = count;
        }
    }
    return best;
}

/* Excel's first line, "sep=;". Gives 0 without one. */
static char declared_separator(const char *text)
{
    text += *text == '"';
    if (g_ascii_strncasecmp(text, "sep=", 4) != 0 || !(g_ascii_ispunct(text[4]) || text[4] == '\t') ||
        text[4] == '"')
        return '\0';
    return text[4];
}

static bool parse_separator(const char *option, char *separator, GError **error)
{
    static const struct {
        const char *name;
        char mark;
    } names[] = {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                 {"\\t", '\t'},  {"space", ' '},     {"none", 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (g_ascii_strcasecmp(option, names[i].name) == 0) {
            *separator = names[i].mark;
            return true;
        }
    *separator = option[0];
    if (strlen(option) == 1 && *option != '"' && (g_ascii_ispunct(*option) || strchr(" \t", *option)))
        return true;
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                "--separator: \"%s\" is neither one sign nor comma, semicolon, tab, space or none", option);
    return false;
}

static void delimited_free(Source *source)
{
    Delimited *file = (Delimited *)source;
    csv_free(&file->parser);
    lines_free(file->lines);
    g_free(file);
}

Source *delimited_open(Lines *given, const TableOptions *options, GError **error)
{
    g_autoptr(Lines) lines = given;
    size_t length = 0;
    char separator = declared_separator(lines_ahead(lines));
    if (!separator)
        separator = guess_separator(lines_ahead(lines));
    else if (!lines_next(lines, &length, error))
        return NULL;
    if (options->separator && !parse_separator(options->separator, &separator, error))
        return NULL;

    Delimited *file = g_new0(Delimited, 1);
    file->source = (Source){.fill = fill, .free = delimited_free, .separator = separator};
    file->lines = g_steal_pointer(&lines);
    csv_init(&file->parser, 0);
    csv_set_delim(&file->parser, (unsigned char)separator);
    return &file->source;
}
