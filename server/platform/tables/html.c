/* The tables of a web page. As in a spreadsheet, they make one sheet, one below the other. The text
 * before them is its first row. */
#include "server/platform/tables/formats.h"
#include "server/platform/tables/xml.h"

#include <libxml/HTMLparser.h>
#include <string.h>

enum { MAX_ROW_SPAN = 65534 }; /* the HTML standard's */

typedef struct {
    Book *book;
    Lines *lines;
    const char *piece;
    size_t piece_length;
    GError *error;

    bool has_table, in_body, in_cell, in_code;
    char picture[64]; /* the text of the cell's picture, which counts if the cell has no other */
    gint64 row;
    size_t column, columns;
    gint64 taken_until[TABLE_MAX_COLUMNS]; /* the last row of a cell from above */
    GString *text;
} Page;

static bool is(const xmlChar *name, const char *wanted)
{
    return strcmp((const char *)name, wanted) == 0;
}

static const char *attribute(const xmlChar **attributes, const char *name)
{
    for (; attributes && *attributes; attributes += 2)
        if (is(attributes[0], name))
            return attributes[1] ? (const char *)attributes[1] : "";
    return NULL;
}

static gint64 span(const xmlChar **attributes, const char *name)
{
    const char *text = attribute(attributes, name);
    gint64 count = text ? g_ascii_strtoll(text, NULL, 10) : 1;
    return CLAMP(count, 1, MAX_ROW_SPAN);
}

static void end_cell(Page *page)
{
    if (!page->in_cell)
        return;
    TableCell cell = book_cell(page->text->len ? page->text->str : page->picture, CELL_TEXT);
    /* ="0979" keeps a spreadsheet from dropping the zero. */
    batch_trim(&cell);
    if (cell.length > 2 && g_str_has_prefix(cell.text, "=\"") && cell.text[cell.length - 1] == '"')
        cell = (TableCell){.text = cell.text + 2, .length = cell.length - 3};
    if (!page->error)
        book_add(page->book, page->row, page->column, cell, &page->error);
    page->column += page->columns;
    page->in_cell = false;
    page->picture[0] = '\0';
}

static void end_lead(Page *page)
{
    if (page->row || page->text->len == 0)
        return;
    page->row = 1;
    page->in_cell = true;
    end_cell(page);
}

static void start_row(Page *page, const xmlChar **attributes)
{
    end_lead(page);
    page->row++;
    page->column = 0;
    const char *style = attribute(attributes, "style");
    if (!page->error &&
        (attribute(attributes, "hidden") ||
         (style && g_regex_match_simple("display *: *none", style, G_REGEX_CASELESS | G_REGEX_RAW, 0))))
        book_hide_rows(page->book, page->row, 1, &page->error);
}

static void start_cell(Page *page, const xmlChar **attributes)
{
    if (page->row == 0)
        start_row(page, NULL);
    while (page->column < TABLE_MAX_COLUMNS && page->taken_until[page->column] >= page->row)
        page->column++;
    gint64 rows = span(attributes, "rowspan");
    page->columns = (size_t)span(attributes, "colspan");
    for (size_t i = page->column; i < MIN(page->column + page->columns, TABLE_MAX_COLUMNS); i++)
        page->taken_until[i] = page->row + rows - 1;
    if (!page->error)
        book_merge(page->book, page->row, page->column, rows, page->columns, &page->error);
    g_string_truncate(page->text, 0);
    page->in_cell = true;
}

static void break_line(Page *page)
{
    if (page->text->len && page->text->len <= TABLE_MAX_ROW_BYTES)
        g_string_append_c(page->text, '\n');
}

/* A verdict may be only a red or a green picture. An empty alt marks a picture as decoration. */
static void note_picture(Page *page, const xmlChar **attributes)
{
    const char *alt = attribute(attributes, "alt");
    g_strlcpy(page->picture, alt && strlen(alt) < sizeof page->picture ? alt : "(picture)",
              sizeof page->picture);
}

static void on_start(void *user, const xmlChar *name, const xmlChar **attributes)
{
    Page *page = user;
    bool cell = is(name, "td") || is(name, "th");
    if (cell || is(name, "tr") || is(name, "table"))
        end_cell(page);
    if (page->error)
        return;
    page->has_table |= is(name, "table");
    page->in_code = is(name, "script") || is(name, "style");
    page->in_body |= is(name, "body");
    if (cell)
        start_cell(page, attributes);
    else if (is(name, "tr"))
        start_row(page, attributes);
    else if (is(name, "img") && page->in_cell)
        note_picture(page, attributes);
    else if (is(name, "br") || is(name, "p") || is(name, "div") ||
             (name[0] == 'h' && g_ascii_isdigit(name[1])))
        break_line(page);
}

static void on_end(void *user, const xmlChar *name)
{
    Page *page = user;
    page->in_code = false;
    if (is(name, "td") || is(name, "th") || is(name, "tr") || is(name, "table"))
        end_cell(page);
}

/* Any run of white space shows as one space. */
static void on_text(void *user, const xmlChar *text, int length)
{
    Page *page = user;
    GString *cell = page->text;
    bool shown = !page->in_code && (page->in_cell || (page->in_body && page->row == 0));
    for (int i = 0; shown && i < length && cell->len <= 2 * TABLE_MAX_ROW_BYTES; i++)
        if (!g_ascii_isspace(text[i]))
            g_string_append_c(cell, (char)text[i]);
        else if (cell->len && !g_ascii_isspace(cell->str[cell->len - 1]))
            g_string_append_c(cell, ' ');
}

static int read_piece(void *user, char *buffer, int size)
{
    Page *page = user;
    if (!page->error && page->piece_length == 0)
        page->piece = lines_next_piece(page->lines, &page->piece_length, &page->error);
    if (page->error || !page->piece)
        return 0;
    size_t length = MIN(page->piece_length, (size_t)size);
    memcpy(buffer, page->piece, length);
    page->piece += length;
    page->piece_length -= length;
    return (int)length;
}

/* False when the parser gave up before the end. */
static bool parse(Page *page)
{
    xml_prepare();
    htmlParserCtxt *parser = htmlNewParserCtxt();
    *parser->sax = (htmlSAXHandler){.startElement = on_start,
                                    .endElement = on_end,
                                    .characters = on_text,
                                    .ignorableWhitespace = on_text};
    parser->userData = page;
    xmlFreeDoc(htmlCtxtReadIO(parser, read_piece, NULL, page, NULL, "UTF-8",
                              HTML_PARSE_RECOVER | HTML_PARSE_NONET | HTML_PARSE_IGNORE_ENC));
    bool whole = !page->piece && !parser->disableSAX;
    htmlFreeParserCtxt(parser);
    return whole;
}

bool html_read(Lines *lines, Book *book, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree Page *page = g_new0(Page, 1);
    page->book = book;
    page->lines = lines;
    page->text = text;
    if (!book_start_sheet(book, "Page", error))
        return false;
    bool whole = parse(page);
    end_cell(page);
    if (page->error)
        g_propagate_error(error, page->error);
    else if (!whole)
        book_refuse("its HTML cannot be read to the end", error);
    else if (!page->has_table)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED,
                    "the file is a web page without a table; save it as .xlsx or CSV");
    return !*error;
}
