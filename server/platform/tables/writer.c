#include "server/platform/tables/encoder.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name, *media_type, *extension;
} formats[] = {
    [TABLE_CSV] = {"csv", "text/csv; charset=utf-8", "csv"},
    [TABLE_PLAIN_CSV] = {"plain-csv", "text/csv; charset=utf-8", "csv"},
    [TABLE_XLSX] = {"xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "xlsx"},
};

bool table_format_parse(const char *name, TableFormat *format, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (g_ascii_strcasecmp(name, formats[i].name) == 0) {
            *format = (TableFormat)i;
            return true;
        }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                "the format must be csv, plain-csv or xlsx, not \"%s\"", name);
    return false;
}

const char *table_format_media_type(TableFormat format)
{
    return formats[format].media_type;
}

const char *table_format_extension(TableFormat format)
{
    return formats[format].extension;
}

bool table_sink_file(const char *bytes, size_t length, void *user, GError **error)
{
    if (fwrite(bytes, 1, length, user) == length)
        return true;
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot write the file: %s", g_strerror(errno));
    return false;
}

bool table_sink_string(const char *bytes, size_t length, void *user, G_GNUC_UNUSED GError **error)
{
    g_string_append_len(user, bytes, (gssize)length);
    return true;
}

bool encoder_is_number(const char *text)
{
    text += *text == '-';
    size_t whole = strspn(text, "0123456789");
    size_t fraction = text[whole] == '.' ? 1 + strspn(text + whole + 1, "0123456789") : 0;
    return whole > 0 && fraction != 1 && !text[whole + fraction] && whole + fraction <= 15;
}

TableWriter *table_writer_new(const TableOutput *output, GError **error)
{
    return output->format == TABLE_XLSX ? xlsx_writer_new(output, error) : csv_writer_new(output);
}

bool table_writer_row(TableWriter *writer, const char *const *values, GError **error)
{
    return writer->row(writer, values, error);
}

bool table_writer_finish(TableWriter *writer, GError **error)
{
    return writer->finish(writer, error);
}

void table_writer_free(TableWriter *writer)
{
    if (writer)
        writer->free(writer);
}
