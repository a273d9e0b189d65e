/* An .xls workbook of Excel 5 to 2003 ([MS-XLS] 2.4).
 *
 * Debian's one C library for the cells of this format, FreeXL, tells nothing of merged cells, hidden rows,
 * number formats or the results of formulas. A failed module could pass without them. */
#include "server/platform/tables/biff.h"
#include "server/platform/tables/formats.h"
#include "server/platform/tables/number_format.h"
#include "server/platform/tables/shared_text.h"
#include "server/platform/tables/styles.h"

#include <string.h>

typedef enum {
    RECORD_FORMULA = 0x06,
    RECORD_END = 0x0a,
    RECORD_DATE_1904 = 0x22,
    RECORD_PASSWORD = 0x2f,
    RECORD_CODE_PAGE = 0x42,
    RECORD_SHEET = 0x85,
    RECORD_SHORT_NUMBERS = 0xbd,
    RECORD_RICH_LABEL = 0xd6,
    RECORD_STYLE = 0xe0,
    RECORD_MERGED = 0xe5,
    RECORD_SHARED_TEXT = 0xfc,
    RECORD_SHARED_LABEL = 0xfd,
    RECORD_NUMBER = 0x203,
    RECORD_LABEL = 0x204,
    RECORD_TRUTH_OR_ERROR = 0x205,
    RECORD_FORMULA_TEXT = 0x207,
    RECORD_ROW = 0x208,
    RECORD_SHORT_NUMBER = 0x27e,
    RECORD_FORMAT = 0x41e,
    RECORD_BEGIN = 0x809,
} Record;

enum { EXCEL_97 = 0x600, ROW_IS_HIDDEN = 0x20, WESTERN_CODE_PAGE = 1252 };

typedef struct {
    guint32 offset;
    bool hidden;
    char *name;
} Tab;

typedef struct {
    Biff *biff;
    Book *book;
    Styles *styles;
    SharedText *shared;
    GArray *tabs;
    bool old; /* before Excel 97 */
    /* Of the cell that was met last. */
    gint64 row;
    size_t column;
    const char *format;
    bool awaits_text;
    FormatBuffer buffer;
} Workbook;

static bool check_sound(const Workbook *workbook, GError **error)
{
    return !biff_is_damaged(workbook->biff) || book_refuse("it is cut short or damaged", error);
}

static bool read_shared_text(Workbook *workbook, GError **error)
{
    shared_text_free(workbook->shared);
    workbook->shared = shared_text_new(error);
    biff_skip(workbook->biff, 4);
    for (guint64 count = biff_number(workbook->biff, 4);
         workbook->shared && count && !biff_is_damaged(workbook->biff); count--)
        shared_text_add(workbook->shared, biff_text(workbook->biff, 2));
    return workbook->shared && shared_text_finish(workbook->shared, error);
}

static bool read_tab(Workbook *workbook, GError **error)
{
    Tab tab = {.offset = (guint32)biff_number(workbook->biff, 4)};
    tab.hidden = biff_number(workbook->biff, 1) & 3;
    if (biff_number(workbook->biff, 1) != 0) /* a chart or macros */
        return true;
    tab.name = g_strdup(biff_text(workbook->biff, 1)->str);
    g_array_append_val(workbook->tabs, tab);
    return workbook->tabs->len <= 4 * TABLE_MAX_SHEETS || book_refuse("it has too many parts", error);
}

static bool read_global(Workbook *workbook, Record record, GError **error)
{
    Biff *biff = workbook->biff;
    guint format = 0;
    switch (record) {
    case RECORD_PASSWORD:
        return book_refuse("it has a password; save it without one", error);
    case RECORD_CODE_PAGE:
        if (workbook->old)
            biff_use_code_page(biff, (guint)biff_number(biff, 2));
        return true;
    case RECORD_DATE_1904:
        if (biff_number(biff, 2))
            book_count_from_1904(workbook->book);
        return true;
    case RECORD_FORMAT:
        format = (guint)biff_number(biff, 2);
        return styles_define(workbook->styles, format, biff_text(biff, workbook->old ? 1 : 2)->str, error);
    case RECORD_STYLE:
        biff_skip(biff, 2);
        return styles_add(workbook->styles, (guint)biff_number(biff, 2), error);
    case RECORD_SHEET:
        return read_tab(workbook, error);
    case RECORD_SHARED_TEXT:
        return read_shared_text(workbook, error);
    default:
        return true;
    }
}

static bool read_globals(Workbook *workbook, GError **error)
{
    if (biff_next(workbook->biff) != RECORD_BEGIN)
        return book_refuse("it is damaged, or older than Excel 5", error);
    workbook->old = biff_number(workbook->biff, 2) != EXCEL_97;
    if (workbook->old)
        biff_use_code_page(workbook->biff, WESTERN_CODE_PAGE);
    for (Record record; (record = biff_next(workbook->biff)) != RECORD_END;)
        if (!read_global(workbook, record, error) || !check_sound(workbook, error))
            return false;
    return true;
}

static double double_of(guint64 bits)
{
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* [MS-XLS] 2.5.217 */
static double short_number(guint64 bits)
{
    double value = bits & 2 ? (double)((gint32)(guint32)bits >> 2) : double_of((bits & ~3U) << 32);
    return bits & 1 ? value / 100 : value;
}

static bool add(Workbook *workbook, TableCell cell, GError **error)
{
    return book_add(workbook->book, workbook->row, workbook->column, cell, error);
}

static bool add_number(Workbook *workbook, double value, GError **error)
{
    bool from_1904 = book_counts_from_1904(workbook->book);
    return add(workbook, format_value(workbook->format, value, from_1904, &workbook->buffer), error);
}

static bool add_text(Workbook *workbook, TableCell cell, GError **error)
{
    return add(workbook, format_text(workbook->format, cell, &workbook->buffer), error);
}

/* [MS-XLS] 2.5.10 */
static TableCell error_cell(guint8 code)
{
    static const char *const names[] = {[0x00] = "#NULL!", [0x07] = "#DIV/0!", [0x0f] = "#VALUE!",
                                        [0x17] = "#REF!",  [0x1d] = "#NAME?",  [0x24] = "#NUM!"};
    return book_cell(code < G_N_ELEMENTS(names) && names[code] ? names[code] : "#N/A", CELL_FAILED);
}

/* [MS-XLS] 2.5.133. A result that is text follows in a record of its own. */
static bool add_formula(Workbook *workbook, GError **error)
{
    enum { TEXT, TRUTH, FAILURE };
    guint64 result = biff_number(workbook->biff, 8);
    guint8 type = (guint8)result;
    guint8 value = (guint8)(result >> 16);
    if (result >> 48 != G_MAXUINT16)
        return add_number(workbook, double_of(result), error);
    workbook->awaits_text = type == TEXT;
    return (type != TRUTH && type != FAILURE) ||
           add(workbook, type == TRUTH ? book_truth(value) : error_cell(value), error);
}

static void read_format(Workbook *workbook)
{
    workbook->format = styles_code(workbook->styles, biff_number(workbook->biff, 2));
}

static bool add_short_numbers(Workbook *workbook, GError **error)
{
    enum { BYTES_EACH = 6 };
    while (add_number(workbook, short_number(biff_number(workbook->biff, 4)), error)) {
        if (biff_left(workbook->biff) < BYTES_EACH || biff_is_damaged(workbook->biff))
            return true;
        workbook->column++;
        read_format(workbook);
    }
    return false;
}

static bool end_formula(Workbook *workbook, GError **error)
{
    bool missing = workbook->awaits_text;
    workbook->awaits_text = false;
    return !missing || add(workbook, book_cell("=", CELL_FAILED), error);
}

static bool read_cell(Workbook *workbook, Record record, GError **error)
{
    Biff *biff = workbook->biff;
    if (!end_formula(workbook, error))
        return false;
    workbook->row = (gint64)biff_number(biff, 2) + 1;
    workbook->column = biff_number(biff, 2);
    read_format(workbook);
    TableCell cell = {0};
    guint8 value = 0;
    switch (record) {
    case RECORD_NUMBER:
        return add_number(workbook, double_of(biff_number(biff, 8)), error);
    case RECORD_SHORT_NUMBER:
    case RECORD_SHORT_NUMBERS:
        return add_short_numbers(workbook, error);
    case RECORD_FORMULA:
        return add_formula(workbook, error);
    case RECORD_TRUTH_OR_ERROR:
        value = (guint8)biff_number(biff, 1);
        return add(workbook, biff_number(biff, 1) ? error_cell(value) : book_truth(value), error);
    case RECORD_SHARED_LABEL:
        if (!shared_text_get(workbook->shared, biff_number(biff, 4), &cell))
            return book_refuse("a cell refers to text that is missing", error);
        return add_text(workbook, cell, error);
    default:
        return add_text(workbook, book_cell(biff_text(biff, 2)->str, CELL_TEXT), error);
    }
}

static bool read_merged(const Workbook *workbook, GError **error)
{
    Biff *biff = workbook->biff;
    for (guint64 count = biff_number(biff, 2); count && !biff_is_damaged(biff); count--) {
        gint64 top = (gint64)biff_number(biff, 2);
        gint64 bottom = (gint64)biff_number(biff, 2);
        size_t left = biff_number(biff, 2);
        size_t right = biff_number(biff, 2);
        if (right >= left &&
            !book_merge(workbook->book, top + 1, left, bottom - top + 1, right - left + 1, error))
            return false;
    }
    return true;
}

static bool read_record(Workbook *workbook, Record record, GError **error)
{
    Biff *biff = workbook->biff;
    gint64 row = 0;
    switch (record) {
    case RECORD_FORMULA:
    case RECORD_SHORT_NUMBERS:
    case RECORD_RICH_LABEL:
    case RECORD_SHARED_LABEL:
    case RECORD_NUMBER:
    case RECORD_LABEL:
    case RECORD_TRUTH_OR_ERROR:
    case RECORD_SHORT_NUMBER:
        return read_cell(workbook, record, error);
    case RECORD_FORMULA_TEXT:
        workbook->awaits_text = false;
        return add_text(workbook, book_cell(biff_text(biff, 2)->str, CELL_TEXT), error);
    case RECORD_MERGED:
        return read_merged(workbook, error);
    case RECORD_ROW:
        row = (gint64)biff_number(biff, 2) + 1;
        biff_skip(biff, 10);
        return !(biff_number(biff, 1) & ROW_IS_HIDDEN) || book_hide_rows(workbook->book, row, 1, error);
    default:
        return true;
    }
}

/* A chart on the sheet has a beginning and an end of its own, and cells that are not the sheet's. */
static bool read_sheet(Workbook *workbook, const Tab *tab, GError **error)
{
    biff_seek(workbook->biff, tab->offset);
    if (biff_next(workbook->biff) != RECORD_BEGIN)
        return book_refuse("it is cut short or damaged", error);
    if (!book_start_sheet(workbook->book, tab->name, error))
        return false;
    if (tab->hidden)
        book_hide_sheet(workbook->book);
    for (int depth = 1; depth > 0;) {
        Record record = biff_next(workbook->biff);
        depth += (record == RECORD_BEGIN) - (record == RECORD_END);
        if ((depth == 1 && !read_record(workbook, record, error)) || !check_sound(workbook, error))
            return false;
    }
    return end_formula(workbook, error);
}

static void tab_clear(void *tab)
{
    g_free(((Tab *)tab)->name);
}

bool xls_read(int fd, Book *book, GError **error)
{
    g_autoptr(Biff) biff = biff_open(fd, error);
    g_autoptr(Styles) styles = styles_new();
    g_autoptr(GArray) tabs = g_array_new(FALSE, FALSE, sizeof(Tab));
    g_array_set_clear_func(tabs, tab_clear);
    Workbook workbook = {.biff = biff, .book = book, .styles = styles, .tabs = tabs};
    bool read = biff && read_globals(&workbook, error);
    for (guint i = 0; read && i < tabs->len; i++)
        read = read_sheet(&workbook, &g_array_index(tabs, Tab, i), error);
    shared_text_free(workbook.shared);
    return read;
}
