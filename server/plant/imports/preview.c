#include "server/plant/imports/preview.h"

#include "server/platform/tables/heading.h"
#include "server/platform/tables/legacy.h"

enum { PREVIEW_ROWS = 8 };

static json_t *cell_json(const TableCell *cell)
{
    g_autofree char *text = legacy_show(cell);
    return json_string(text);
}

static json_t *preview_member(const Report *report, const char *name)
{
    return json_object_get(json_object_get(report->details, "preview"), name);
}

void preview_start(Report *report, const Kind *kind, const TableReader *reader)
{
    const TableRow *header = table_reader_header(reader) ? table_reader_header(reader) : &(TableRow){0};
    size_t width = header->count;
    json_t *rows = json_array();
    TableRow row;
    for (guint i = 0; i < PREVIEW_ROWS && table_reader_peek(reader, i, &row); i++) {
        json_t *cells = json_array();
        for (size_t column = 0; column < table_row_width(&row); column++)
            json_array_append_new(cells, cell_json(&row.cells[column]));
        width = MAX(width, json_array_size(cells));
        json_array_append_new(rows, json_pack("{sI so}", "row", (json_int_t)row.number, "cells", cells));
    }
    json_t *columns = json_array();
    for (int column = 0; column < (int)width; column++) {
        g_autofree char *letters = heading_letters(column);
        const TableCell *cell = table_cell(header, column);
        json_array_append_new(columns,
                              json_pack("{ss so ss}", "letter", letters, "header", cell_json(cell), "name",
                                        heading_can_name(header, column) ? cell->text : letters));
    }
    json_t *fields = json_array();
    for (const Field *field = kind->fields; field->name; field++)
        if (field->type != FIELD_TEXT && field->type != FIELD_JSON)
            json_array_append_new(fields, json_string(field->name));
    json_object_set_new(report->details, "preview",
                        json_pack("{so so so}", "columns", columns, "rows", rows, "fields", fields));
}

void preview_mark(Report *report, int column, const char *member, json_t *value)
{
    json_object_set_new(json_array_get(preview_member(report, "columns"), (size_t)column), member, value);
}

/* Takes over `name`. Products with different units each give the same measurement. */
static void offer_once(json_t *fields, json_t *name)
{
    size_t index;
    json_t *field;
    json_array_foreach(fields, index, field) {
        if (json_equal(field, name)) {
            json_decref(name);
            return;
        }
    }
    json_array_append_new(fields, name);
}

void preview_offer_measurements(Report *report, json_t *known)
{
    json_t *fields = preview_member(report, "fields");
    size_t index;
    json_t *measurement;
    json_array_foreach(known, index, measurement) {
        const char *name = member_text(measurement, "name");
        int points = (int)json_integer_value(json_object_get(measurement, "most_points"));
        if (!json_is_true(json_object_get(measurement, "points")))
            offer_once(fields, json_string(name));
        for (int point = 1; point <= points; point++)
            offer_once(fields, json_sprintf("%s.%d", name, point));
    }
}
