#include "server/cli/serial_file.h"

#include "barcode/scan.h"
#include "server/platform/tables/reader.h"

/* The schemes are on the server, so any code of some length with a digit counts. */
static bool looks_like_serial(const char *text, void *user G_GNUC_UNUSED)
{
    enum { SHORTEST = 6 };
    g_autofree char *code = lm_scan_clean(text, NULL);
    return code && strlen(code) >= SHORTEST && strpbrk(code, G_CSET_DIGITS);
}

/* Spaces part serials only where each word could be one, since people also type them inside a serial. */
static void take_text(json_t *serials, const char *text)
{
    g_auto(GStrv) words = g_regex_split_simple(" +", text, 0, 0);
    for (char **word = words; *word; word++)
        if (!looks_like_serial(*word, NULL) || strlen(*word) != strlen(*words)) {
            json_array_append_new(serials, json_string(text));
            return;
        }
    for (char **word = words; *word; word++)
        json_array_append_new(serials, json_string(*word));
}

static bool take_row(json_t *serials, const TableRow *row, int column, const char *path, GError **error)
{
    const TableCell *cell = table_cell(row, column);
    g_autofree char *fault = cell->length ? table_code_fault(cell) : NULL;
    if (fault)
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s, row %" G_GINT64_FORMAT ": %s", path,
                    row->number, fault);
    else if (cell->length)
        take_text(serials, cell->text);
    return !fault;
}

json_t *serial_file_read(const char *path, GError **error)
{
    g_autoptr(TableReader) reader = table_reader_open(path, NULL, error);
    TableKey key = {.fits = looks_like_serial, .across = true, .alone = true, .pasted = true};
    int column = reader ? table_reader_find(reader, &key, error) : -1;
    if (column < 0)
        return NULL;
    json_auto_t *serials = json_array();
    for (const TableRow *row; (row = table_reader_next(reader, error));)
        if (!take_row(serials, row, column, path, error))
            return NULL;
    g_auto(GStrv) notices = table_reader_notices(reader);
    for (char **notice = notices; *notice; notice++)
        fprintf(stderr, "lotmark: warning: %s\n", *notice);
    if (!*error && json_array_size(serials) == 0)
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s holds no serials", path);
    return *error ? NULL : json_incref(serials);
}
