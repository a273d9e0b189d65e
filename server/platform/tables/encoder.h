/* Inside the writer: what each file format provides. */
#pragma once

#include "server/platform/tables/writer.h"

struct TableWriter {
    TableOutput output;
    bool (*row)(TableWriter *writer, const char *const *values, GError **error);
    bool (*finish)(TableWriter *writer, GError **error);
    void (*free)(TableWriter *writer);
};

TableWriter *csv_writer_new(const TableOutput *output);
TableWriter *xlsx_writer_new(const TableOutput *output, GError **error);

/* Whether `text` is a decimal number that a spreadsheet holds without loss. */
bool encoder_is_number(const char *text);
