/* The XML Spreadsheet 2003 format, which many business programs write under the name .xls. */
#include "server/platform/tables/formats.h"
#include "server/platform/tables/number_format.h"
#include "server/platform/tables/xml.h"

#include <string.h>

enum { MAX_FORMATS = 1 << 16, ID_SIZE = 64 };

typedef struct {
    Book *book;
    GHashTable *formats; /* codes by the id of their style */
    char style[ID_SIZE]; /* the one that is being defined */
    char column_styles[TABLE_MAX_COLUMNS][ID_SIZE];
    char row_style[ID_SIZE], cell_style[ID_SIZE];
    gint64 row, next_row;
    gint64 column, next_column; /* from 0 */
    char type[16];
    bool has_formula, in_comment, collecting;
    GString *text;
} Workbook;

static void define_format(Workbook *workbook, const char *code, GError **error)
{
    static const char *const named[][2] = {{"General Number", "General"},
                                           {"General Date", "yyyy"},
                                           {"Long Date", "yyyy"},
                                           {"Medium Date", "yyyy"},
                                           {"Short Date", "yyyy"},
                                           {"Long Time", "hh"},
                                           {"Medium Time", "hh"},
                                           {"Short Time", "hh"},
                                           {"Currency", "0.00"},
                                           {"Euro Currency", "0.00"},
                                           {"Fixed", "0.00"},
                                           {"Standard", "0.00"},
                                           {"Percent", "0%"},
                                           {"Scientific", "0.00E+00"},
                                           {"Yes/No", "\"Yes\";\"Yes\";\"No\""},
                                           {"True/False", "\"True\";\"True\";\"False\""},
                                           {"On/Off", "\"On\";\"On\";\"Off\""}};
    for (size_t i = 0; i < G_N_ELEMENTS(named); i++)
        if (strcmp(code, named[i][0]) == 0)
            code = named[i][1];
    g_hash_table_insert(workbook->formats, g_strdup(workbook->style), g_strdup(code));
    if (g_hash_table_size(workbook->formats) > MAX_FORMATS)
        book_refuse("it has too many styles", error);
}

static void start_style(Workbook *workbook, const Element *element, GError **error)
{
    char parent[ID_SIZE];
    element_get(element, "ID", workbook->style, ID_SIZE);
    element_get(element, "Parent", parent, ID_SIZE);
    const char *inherited = g_hash_table_lookup(workbook->formats, parent);
    if (inherited)
        define_format(workbook, inherited, error);
}

static void start_column(Workbook *workbook, const Element *element)
{
    gint64 first = element_number(element, "Index", workbook->next_column + 1) - 1;
    workbook->next_column = first + 1 + element_number(element, "Span", 0);
    for (gint64 i = MAX(first, 0); i < MIN(workbook->next_column, TABLE_MAX_COLUMNS); i++)
        element_get(element, "StyleID", workbook->column_styles[i], ID_SIZE);
}

static void start_row(Workbook *workbook, const Element *element, GError **error)
{
    workbook->row = element_number(element, "Index", workbook->next_row);
    workbook->next_row = workbook->row + 1 + element_number(element, "Span", 0);
    workbook->next_column = 0;
    element_get(element, "StyleID", workbook->row_style, ID_SIZE);
    if (element_is_true(element, "Hidden"))
        book_hide_rows(workbook->book, workbook->row, workbook->next_row - workbook->row, error);
}

static void start_cell(Workbook *workbook, const Element *element, GError **error)
{
    char formula[2];
    gint64 columns = 1 + element_number(element, "MergeAcross", 0);
    workbook->column = element_number(element, "Index", workbook->next_column + 1) - 1;
    workbook->next_column = workbook->column + columns;
    workbook->has_formula = element_get(element, "Formula", formula, sizeof formula);
    *workbook->type = '\0';
    g_string_truncate(workbook->text, 0);
    element_get(element, "StyleID", workbook->cell_style, ID_SIZE);
    book_merge(workbook->book, workbook->row, (size_t)workbook->column,
               1 + element_number(element, "MergeDown", 0), (size_t)columns, error);
}

static void start_sheet(Workbook *workbook, const Element *element, GError **error)
{
    char name[256];
    element_get(element, "Name", name, sizeof name);
    memset(workbook->column_styles, 0, sizeof workbook->column_styles);
    workbook->next_row = 1;
    workbook->next_column = 0;
    book_start_sheet(workbook->book, name, error);
}

static void on_start(void *user, const Element *element, GError **error)
{
    Workbook *workbook = user;
    const char *name = element->name;
    char code[FORMAT_CODE_SIZE];
    if (strcmp(name, "Cell") == 0) {
        start_cell(workbook, element, error);
    } else if (strcmp(name, "Data") == 0 && !workbook->in_comment) {
        if (!element_get(element, "Type", workbook->type, sizeof workbook->type))
            g_strlcpy(workbook->type, "String", sizeof workbook->type);
        workbook->collecting = true;
    } else if (strcmp(name, "Row") == 0) {
        start_row(workbook, element, error);
    } else if (strcmp(name, "Comment") == 0 || strcmp(name, "PhoneticText") == 0) {
        workbook->in_comment = true;
    } else if (strcmp(name, "Column") == 0) {
        start_column(workbook, element);
    } else if (strcmp(name, "Style") == 0) {
        start_style(workbook, element, error);
    } else if (strcmp(name, "NumberFormat") == 0) {
        define_format(workbook, element_get(element, "Format", code, sizeof code) ? code : "General", error);
    } else if (strcmp(name, "Worksheet") == 0) {
        start_sheet(workbook, element, error);
    } else if (strcmp(name, "Date1904") == 0) {
        book_count_from_1904(workbook->book);
    } else if (strcmp(name, "Visible") == 0) {
        g_string_truncate(workbook->text, 0);
        workbook->collecting = true;
    }
}

static void on_text(void *user, const char *text, size_t length)
{
    Workbook *workbook = user;
    if (workbook->collecting && workbook->text->len <= TABLE_MAX_ROW_BYTES)
        g_string_append_len(workbook->text, text, (gssize)length);
}

static const char *cell_format(const Workbook *workbook)
{
    const char *style = *workbook->cell_style ? workbook->cell_style : workbook->row_style;
    if (!*style && workbook->column >= 0 && workbook->column < TABLE_MAX_COLUMNS)
        style = workbook->column_styles[workbook->column];
    return g_hash_table_lookup(workbook->formats, style);
}

/* Excel writes a time alone as one on the last day of 1899. */
static TableCell date_cell(char *text)
{
    for (const char *const *end = (const char *const[]){".000", "T00:00:00", NULL}; *end; end++)
        if (g_str_has_suffix(text, *end) && !(**end == 'T' && g_str_has_prefix(text, "1899")))
            text[strlen(text) - strlen(*end)] = '\0';
    char *time = strchr(text, 'T');
    if (time)
        *time = ' ';
    return book_cell(time && g_str_has_prefix(text, "1899") ? time + 1 : text, CELL_DATE);
}

static void end_cell(const Workbook *workbook, GError **error)
{
    FormatBuffer buffer;
    const char *type = workbook->type;
    char *text = workbook->text->str;
    TableCell cell = book_cell(text, CELL_TEXT);
    if (!*type && workbook->has_formula)
        cell = book_cell("=", CELL_FAILED);
    else if (strcmp(type, "Number") == 0)
        cell = format_stored(cell_format(workbook), g_strstrip(text), book_counts_from_1904(workbook->book),
                             &buffer);
    else if (strcmp(type, "DateTime") == 0)
        cell = date_cell(g_strstrip(text));
    else if (strcmp(type, "Boolean") == 0 && *text)
        cell = book_truth(strcmp(text, "0") != 0);
    else if (strcmp(type, "Error") == 0)
        cell.kind = CELL_FAILED;
    else
        cell = format_text(cell_format(workbook), cell, &buffer);
    book_add(workbook->book, workbook->row, (size_t)workbook->column, cell, error);
}

static void on_end(void *user, const char *name, GError **error)
{
    Workbook *workbook = user;
    if (strcmp(name, "Data") == 0 || strcmp(name, "Visible") == 0)
        workbook->collecting = false;
    if (strcmp(name, "Cell") == 0)
        end_cell(workbook, error);
    else if (strcmp(name, "Comment") == 0 || strcmp(name, "PhoneticText") == 0)
        workbook->in_comment = false;
    else if (strcmp(name, "Visible") == 0 && strstr(workbook->text->str, "Hidden"))
        book_hide_sheet(workbook->book);
}

bool spreadsheetml_read(Lines *lines, Book *book, GError **error)
{
    static const XmlHandler handler = {.start = on_start, .end = on_end, .text = on_text};
    g_autoptr(GHashTable) formats = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree Workbook *workbook = g_new0(Workbook, 1);
    workbook->book = book;
    workbook->formats = formats;
    workbook->text = text;
    return xml_parse_text(lines, &handler, workbook, error);
}
