/* Workbooks, through libxlsxwriter's constant-memory mode: rows wait in temporary files until the end. */
#include "server/platform/tables/encoder.h"
#include "server/platform/tables/guard.h"
#include "server/platform/tables/lines.h"
#include "server/platform/tables/scratch.h"

#include <string.h>
#include <xlsxwriter.h>

enum { USUAL_WIDTH = 16 };

typedef struct {
    TableWriter writer;
    FILE *file;
    lxw_workbook *book;
    lxw_format *heading, *text;
    lxw_worksheet *sheet;
    int sheets;
    lxw_row_t row;
} XlsxWriter;

static bool check(lxw_error status, GError **error)
{
    if (status != LXW_NO_ERROR)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot write the workbook: %s",
                    lxw_strerror(status));
    return status == LXW_NO_ERROR;
}

static lxw_error add_text(XlsxWriter *xlsx, lxw_col_t column, const char *value, lxw_format *format)
{
    g_autofree char *guarded = guard_is_stray(value, strlen(value)) ? g_strconcat("'", value, NULL) : NULL;
    if (guarded)
        value = guarded;
    /* libxlsxwriter copies text between <r> and </r> into the XML unescaped, and leaves _x0041_ to be
     * read as an escape. Both are avoided by escaping their first character (ECMA-376 22.9.2.19). */
    if (!strstr(value, "_x") && !g_str_has_prefix(value, "<r>"))
        return worksheet_write_string(xlsx->sheet, xlsx->row, column, value, format);
    g_autoptr(GString) escaped = g_string_new(NULL);
    for (const char *at = value; *at; at++)
        if ((at == value && *at == '<') || g_str_has_prefix(at, "_x"))
            g_string_append_printf(escaped, "_x%04X_", (unsigned)*at);
        else
            g_string_append_c(escaped, *at);
    return worksheet_write_string(xlsx->sheet, xlsx->row, column, escaped->str, format);
}

static bool add_sheet(XlsxWriter *xlsx, GError **error)
{
    const TableOutput *output = &xlsx->writer.output;
    const char *first = output->sheet ? output->sheet : "Table";
    g_autofree char *name =
        ++xlsx->sheets == 1 ? g_strdup(first) : g_strdup_printf("%s (part %d)", first, xlsx->sheets);
    xlsx->sheet = workbook_add_worksheet(xlsx->book, name);
    if (!xlsx->sheet)
        return check(LXW_ERROR_CREATING_TMPFILE, error);
    worksheet_freeze_panes(xlsx->sheet, 1, 0);
    worksheet_ignore_errors(xlsx->sheet, LXW_IGNORE_NUMBER_STORED_AS_TEXT, "A1:XFD1048576");
    xlsx->row = 0;
    for (lxw_col_t i = 0; output->columns[i].name; i++) {
        const TableColumn *column = &output->columns[i];
        worksheet_set_column(xlsx->sheet, i, i, column->width ? column->width : USUAL_WIDTH,
                             column->kind == COLUMN_NUMBER ? NULL : xlsx->text);
        if (!check(add_text(xlsx, i, column->name, xlsx->heading), error))
            return false;
    }
    xlsx->row++;
    return true;
}

static bool add_row(TableWriter *writer, const char *const *values, GError **error)
{
    XlsxWriter *xlsx = (XlsxWriter *)writer;
    lxw_row_t rows = writer->output.sheet_rows ? (lxw_row_t)writer->output.sheet_rows : LXW_ROW_MAX;
    if (xlsx->row >= rows && !add_sheet(xlsx, error))
        return false;
    for (lxw_col_t i = 0; writer->output.columns[i].name; i++) {
        if (!values[i] || !*values[i])
            continue;
        bool number = writer->output.columns[i].kind == COLUMN_NUMBER && encoder_is_number(values[i]);
        lxw_error status =
            number ? worksheet_write_number(xlsx->sheet, xlsx->row, i, g_ascii_strtod(values[i], NULL), NULL)
                   : add_text(xlsx, i, values[i], xlsx->text);
        if (!check(status, error))
            return false;
    }
    xlsx->row++;
    return true;
}

static bool finish(TableWriter *writer, GError **error)
{
    XlsxWriter *xlsx = (XlsxWriter *)writer;
    if (!check(workbook_close(g_steal_pointer(&xlsx->book)), error))
        return false;
    g_autoptr(GString) piece = g_string_new(NULL);
    while (lines_read(fileno(xlsx->file), g_string_truncate(piece, 0), error)) {
        if (piece->len == 0)
            return true;
        if (!writer->output.sink(piece->str, piece->len, writer->output.user, error))
            break;
    }
    return false;
}

static void xlsx_writer_free(TableWriter *writer)
{
    XlsxWriter *xlsx = (XlsxWriter *)writer;
    /* Only closing releases the library's temporary files. */
    if (xlsx->book)
        workbook_close(xlsx->book);
    (void)fclose(xlsx->file);
    g_free(xlsx);
}

TableWriter *xlsx_writer_new(const TableOutput *output, GError **error)
{
    FILE *file = scratch_new(error);
    if (!file)
        return NULL;
    XlsxWriter *xlsx = g_new(XlsxWriter, 1);
    *xlsx = (XlsxWriter){
        .writer = {.output = *output, .row = add_row, .finish = finish, .free = xlsx_writer_free},
        .file = file};
    g_autoptr(TableWriter) writer = &xlsx->writer;
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fileno(file));
    lxw_workbook_options options = {.constant_memory = true, .tmpdir = (char *)g_get_tmp_dir()};
    xlsx->book = workbook_new_opt(path, &options);
    if (!check(xlsx->book ? LXW_NO_ERROR : LXW_ERROR_MEMORY_MALLOC_FAILED, error))
        return NULL;
    xlsx->heading = workbook_add_format(xlsx->book);
    format_set_bold(xlsx->heading);
    xlsx->text = workbook_add_format(xlsx->book);
    format_set_num_format(xlsx->text, "@");
    return add_sheet(xlsx, error) ? g_steal_pointer(&writer) : NULL;
}
