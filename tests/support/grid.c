#include "tests/support/grid.h"

#include "tests/support/test.h"
#include "tests/support/workbook.h"

#include <xlsxwriter.h>

static const char *text_of(json_t *cell, const char *member)
{
    return json_string_value(json_object_get(cell, member));
}

static int span_of(json_t *cell, const char *member)
{
    return (int)MAX(json_integer_value(json_object_get(cell, member)), 1);
}

static json_t *cell_at(json_t *grid, size_t row, size_t column)
{
    json_t *cell = json_array_get(json_array_get(grid, row), column);
    return json_is_object(cell) ? cell : NULL;
}

static size_t width_of(json_t *grid, size_t row)
{
    return json_array_size(json_array_get(grid, row));
}

static bool is_hidden(json_t *grid, size_t row)
{
    return json_object_get(cell_at(grid, row, 0), "hidden");
}

static bool is_covered(json_t *grid, size_t row, size_t column)
{
    for (size_t top = 0; top <= row; top++)
        for (size_t left = 0; left <= column; left++)
            if ((top != row || left != column) &&
                top + (size_t)span_of(cell_at(grid, top, left), "rows") > row &&
                left + (size_t)span_of(cell_at(grid, top, left), "columns") > column)
                return true;
    return false;
}

static G_GNUC_PRINTF(2, 3) void put(GString *out, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_markup_vprintf_escaped(format, values);
    va_end(values);
    g_string_append(out, text);
}

static void write_csv(json_t *grid, char separator, GString *out)
{
    for (size_t row = 0; row < json_array_size(grid); row++) {
        for (size_t column = 0; column < width_of(grid, row); column++) {
            const char *text = text_of(cell_at(grid, row, column), "text");
            g_string_append_len(out, &separator, column > 0);
            if (text)
                g_string_append_printf(out, strpbrk(text, ",;\n") ? "\"%s\"" : "%s", text);
        }
        g_string_append(out, "\r\n");
    }
}

static void write_html(json_t *grid, const char *encoding, GString *out)
{
    put(out, "<html><head><meta http-equiv=Content-Type content='text/html; charset=%s'><body><table>",
        encoding);
    for (size_t row = 0; row < json_array_size(grid); row++) {
        g_string_append(out, is_hidden(grid, row) ? "<TR style='display:none'>" : "<tr>\n");
        for (size_t column = 0; column < width_of(grid, row); column++) {
            json_t *cell = cell_at(grid, row, column);
            if (cell)
                put(out, "<td rowspan=%d colspan=%d>\n <b>%s</b>", span_of(cell, "rows"),
                    span_of(cell, "columns"), text_of(cell, "text"));
            else if (!is_covered(grid, row, column))
                g_string_append(out, "<td>&nbsp;</td>");
        }
    }
    g_string_append(out, "</table>");
}

static void write_spreadsheetml(json_t *grid, const char *encoding, GString *out)
{
    g_autoptr(GString) styles = g_string_new(NULL);
    g_autoptr(GString) rows = g_string_new(NULL);
    for (size_t row = 0; row < json_array_size(grid); row++) {
        put(rows, "<Row ss:Hidden='%d'>", is_hidden(grid, row));
        for (size_t column = 0; column < width_of(grid, row); column++) {
            json_t *cell = cell_at(grid, row, column);
            json_t *number = json_object_get(cell, "number");
            if (!cell)
                continue;
            if (text_of(cell, "format"))
                put(styles, "<Style ss:ID='s%zu-%zu'><NumberFormat ss:Format='%s'/></Style>", row, column,
                    text_of(cell, "format"));
            put(rows, "<Cell ss:Index='%zu' ss:StyleID='s%zu-%zu' ss:MergeDown='%d' ss:MergeAcross='%d'>",
                column + 1, row, column, span_of(cell, "rows") - 1, span_of(cell, "columns") - 1);
            if (number)
                put(rows, "<Data ss:Type='Number'>%.17g</Data>", json_number_value(number));
            else
                put(rows, "<Data ss:Type='String'>%s</Data>", text_of(cell, "text"));
            g_string_append(rows, "<Comment><Data>a note</Data></Comment></Cell>");
        }
        g_string_append(rows, "</Row>");
    }
    g_string_append_printf(
        out,
        "<?xml version='1.0' encoding='%s'?><Workbook xmlns='urn:schemas-microsoft-com:office:"
        "spreadsheet' xmlns:ss='urn:schemas-microsoft-com:office:spreadsheet'><Styles>%s</Styles>"
        "<Worksheet ss:Name='One'><Table>%s</Table></Worksheet></Workbook>",
        encoding, styles->str, rows->str);
}

static void write_ods_cell(json_t *cell, GString *out)
{
    json_t *number = json_object_get(cell, "number");
    put(out, "<t:table-cell t:number-rows-spanned='%d' t:number-columns-spanned='%d' ", span_of(cell, "rows"),
        span_of(cell, "columns"));
    if (number && g_str_has_prefix(text_of(cell, "format") ? text_of(cell, "format") : "", "yyyy"))
        put(out, "o:value-type='date' o:date-value='%s'>", text_of(cell, "text"));
    else if (number)
        put(out, "o:value-type='float' o:value='%.17g'>", json_number_value(number));
    else
        put(out, "o:value-type='string'>");
    put(out, "<o:annotation><x:p>a note</x:p></o:annotation><x:p>%s</x:p></t:table-cell>",
        text_of(cell, "text"));
}

static void save_ods(json_t *grid, const char *path)
{
    g_autoptr(GString) out =
        g_string_new("<o:document-content xmlns:o='o' xmlns:t='t' xmlns:x='x'><t:table t:name='One'>");
    for (size_t row = 0; row < json_array_size(grid); row++) {
        put(out, "<t:table-row t:visibility='%s'>", is_hidden(grid, row) ? "filter" : "visible");
        for (size_t column = 0; column < width_of(grid, row); column++)
            if (cell_at(grid, row, column))
                write_ods_cell(cell_at(grid, row, column), out);
            else
                g_string_append(out, is_covered(grid, row, column) ? "<t:covered-table-cell/>"
                                                                   : "<t:table-cell/>");
        g_string_append(out, "<t:table-cell t:number-columns-repeated='16000'/></t:table-row>");
    }
    g_string_append(out,
                    "<t:table-row t:number-rows-repeated='1048000'><t:table-cell/></t:table-row></t:table>"
                    "</o:document-content>");
    test_archive(path, "content.xml", out->str);
}

static void write_xlsx_cell(lxw_workbook *book, lxw_worksheet *sheet, json_t *cell, lxw_row_t row,
                            lxw_col_t column)
{
    lxw_format *format = workbook_add_format(book);
    if (text_of(cell, "format"))
        format_set_num_format(format, text_of(cell, "format"));
    if (span_of(cell, "rows") * span_of(cell, "columns") > 1)
        worksheet_merge_range(sheet, row, column, row + (lxw_row_t)span_of(cell, "rows") - 1,
                              (lxw_col_t)(column + span_of(cell, "columns") - 1), "", NULL);
    if (json_object_get(cell, "number"))
        worksheet_write_number(sheet, row, column, json_number_value(json_object_get(cell, "number")),
                               format);
    else if (json_object_get(cell, "formula"))
        worksheet_write_formula_str(sheet, row, column, "=A1", NULL, text_of(cell, "text"));
    else
        worksheet_write_string(sheet, row, column, text_of(cell, "text"), NULL);
}

static void save_xlsx(json_t *grid, const char *path)
{
    lxw_workbook *book = workbook_new(path);
    lxw_worksheet *sheet = workbook_add_worksheet(book, "One");
    for (size_t row = 0; row < json_array_size(grid); row++) {
        if (is_hidden(grid, row))
            worksheet_set_row_opt(sheet, (lxw_row_t)row, LXW_DEF_ROW_HEIGHT, NULL,
                                  &(lxw_row_col_options){.hidden = 1});
        for (size_t column = 0; column < width_of(grid, row); column++)
            if (cell_at(grid, row, column))
                write_xlsx_cell(book, sheet, cell_at(grid, row, column), (lxw_row_t)row, (lxw_col_t)column);
    }
    CHECK_INT(workbook_close(book), LXW_NO_ERROR);
}

static void save_xls(json_t *grid, const char *path)
{
    g_autofree char *source = g_strconcat(path, ".json", NULL);
    CHECK_INT(json_dump_file(grid, source, 0), 0);
    g_auto(TestRun) run = test_run(NULL, "perl tests/judges/write-xls.pl %s %s", source, path);
    CHECK(run.status == 0, "cannot write .xls: %s", run.err);
}

/* False when the encoding lacks a character. */
static bool save_text(json_t *grid, GridFile file, const char *encoding, const char *path)
{
    g_autoptr(GString) text = g_string_new(NULL);
    if (file.format == GRID_CSV)
        write_csv(grid, file.separator ? file.separator : ',', text);
    else
        (file.format == GRID_HTML ? write_html : write_spreadsheetml)(grid, encoding, text);
    gsize length = 0;
    g_autofree char *bytes = g_convert(text->str, -1, encoding, "UTF-8", NULL, &length, NULL);
    return bytes && g_file_set_contents(path, bytes, (gssize)length, NULL);
}

char *grid_save(json_t *grid, GridFile file)
{
    char *path = g_build_filename(test_folder(), "grid.xls", NULL);
    if (file.format == GRID_XLSX)
        save_xlsx(grid, path);
    else if (file.format == GRID_XLS)
        save_xls(grid, path);
    else if (file.format == GRID_ODS)
        save_ods(grid, path);
    else if (!file.encoding || !save_text(grid, file, file.encoding, path))
        CHECK(save_text(grid, file, "UTF-8", path), "cannot write %s", path);
    return path;
}
