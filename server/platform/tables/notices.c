#include "server/platform/tables/notices.h"

#include "server/platform/tables/heading.h"

enum { SHOWN_BYTES = 300 };

void row_list_add(RowList *list, gint64 row)
{
    if (list->count < (gint64)G_N_ELEMENTS(list->first))
        list->first[list->count] = row;
    list->count++;
}

char *row_list_describe(const RowList *list)
{
    if (list->count == 0)
        return NULL;
    gint64 shown = MIN(list->count, (gint64)G_N_ELEMENTS(list->first));
    GString *text = g_string_new(list->count == 1 ? "row " : "rows ");
    for (gint64 i = 0; i < shown; i++)
        g_string_append_printf(text, "%s%" G_GINT64_FORMAT,
                               i == 0                 ? ""
                               : i + 1 == list->count ? " and "
                                                      : ", ",
                               list->first[i]);
    if (shown < list->count)
        g_string_append_printf(text, " and %" G_GINT64_FORMAT " more", list->count - shown);
    return g_string_free(text, FALSE);
}

void notices_add(GPtrArray *notices, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    /* A notice is one line, and a cell must not steer the terminal. */
    char *text = g_strdup_vprintf(format, values);
    va_end(values);
    for (char *at = text; *at; at++)
        if (g_ascii_iscntrl(*at))
            *at = ' ';
    g_ptr_array_add(notices, text);
}

void notices_name_sheets(GPtrArray *notices, const GPtrArray *names, bool hidden)
{
    g_autoptr(GString) list = g_string_new(NULL);
    for (guint i = 0; i < names->len; i++)
        g_string_append_printf(list, "%s\"%s\"", i ? ", " : "", (const char *)names->pdata[i]);
    if (names->len)
        notices_add(notices, "did not read the %ssheet%s %s", hidden ? "hidden " : "",
                    names->len > 1 ? "s" : "", list->str);
}

static void show_preamble(GPtrArray *notices, const Batch *head, guint count)
{
    RowList rows = {0};
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < count; i++) {
        TableRow row = batch_row(head, i);
        row_list_add(&rows, row.number);
        const char *joint = i ? "; " : "";
        for (size_t column = 0; column < row.count && text->len < SHOWN_BYTES; column++) {
            if (row.cells[column].length == 0 || row.cells[column].spanned)
                continue;
            g_autofree char *shown = legacy_show(&row.cells[column]);
            g_string_append_printf(text, "%s%s", joint, shown);
            joint = " ";
        }
    }
    g_autofree char *numbers = row_list_describe(&rows);
    notices_add(notices, "passed over %s above the header: \"%s%s\"", numbers, text->str,
                text->len < SHOWN_BYTES ? "" : "…");
}

static void name_across(GPtrArray *notices, const Layout *layout)
{
    g_autoptr(GString) list = g_string_new(NULL);
    for (int column = 0; column < TABLE_MAX_COLUMNS; column++) {
        g_autofree char *letters = layout->across[column] ? heading_letters(column) : NULL;
        if (letters)
            g_string_append_printf(list, ", %s", letters);
    }
    g_autofree char *first = heading_letters(layout->column);
    if (list->len)
        notices_add(notices, "took each serial in the columns %s%s for a module of its own", first,
                    list->str);
}

void notices_explain_layout(GPtrArray *notices, const Layout *layout, const Batch *head, const TableKey *key)
{
    TableRow header = layout->header >= 0 ? batch_row(&layout->names, 0) : (TableRow){0};
    g_autofree char *name = heading_describe(&header, layout->column);
    if (layout->header > 0)
        show_preamble(notices, head, (guint)layout->header);
    if (layout->header >= 0 && (int)layout->first_row > layout->header + 1)
        notices_add(notices, "took rows %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT " for the header",
                    header.number, batch_row(head, layout->first_row - 1).number);
    else if (layout->header >= 0 && !layout->named)
        notices_add(notices, "took row %" G_GINT64_FORMAT " for the header, and read %s below it",
                    header.number, name);
    name_across(notices, layout);
    g_autofree char *rival =
        key->alone && layout->rival >= 0 ? heading_describe(&header, layout->rival) : NULL;
    if (rival)
        notices_add(notices, "did not read the serials in %s; %s", rival,
                    key->pasted ? "remove the header to have them read"
                                : "--column takes a list such as A,C");
}
